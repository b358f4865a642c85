import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP relay to a server of the test's own, which the test can break. A browser opens `url`. */
export async function unreliableNetwork(serverUrl) {
  const sockets = new Set();
  let state = 'up';
  let cutsNextAnswer;
  const cut = () => sockets.forEach((socket) => socket.destroy());

  const relay = createServer((browser) => {
    if (state === 'down') return browser.destroy();
    const server = connect(Number(new URL(serverUrl).port), '127.0.0.1');
    for (const [from, to] of [
      [browser, server],
      [server, browser],
    ]) {
      sockets.add(from);
      from.on('error', () => undefined).on('close', () => (sockets.delete(from), to.destroy()));
      from.on('data', (bytes) => {
        if (from === server && cutsNextAnswer?.text && bytes.includes(cutsNextAnswer.text)) {
          cutsNextAnswer.resolve();
          cutsNextAnswer = undefined;
          cut();
        } else if (state !== 'silent') to.write(bytes);
      });
    }
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (relay.close(), cut()));

  return {
    url: `http://127.0.0.1:${relay.address().port}/`,
    /** Closes every connection, and each new one. */
    goDown: () => ((state = 'down'), cut()),
    /** Drops every byte, and closes nothing. */
    goSilent: () => void (state = 'silent'),
    restore: () => ((state = 'up'), cut()),
    /** Cuts the connections in place of passing on the next answer that has this text, and then resolves. */
    loseAnswerWith: (text) => new Promise((resolve) => (cutsNextAnswer = { text, resolve })),
  };
}
