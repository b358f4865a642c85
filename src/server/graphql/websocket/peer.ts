import type { WebSocket } from 'ws';
import { type Limits, LONGEST_WAIT } from '../../../limits.js';

/** While more than this many bytes are waiting to be sent, nothing more is read from the peer. */
const HIGH_WATER = 2 ** 20;

/** The longest reason that a close frame can hold, in bytes. */
const REASON_BYTES = 123;

/**
 * The client at the other end of a WebSocket. Messages are sent at its pace, and it is disconnected if it stops
 * reading.
 */
export class Peer {
  /** Whether the peer has taken a message or answered a ping since the last check. */
  private isAlive = true;

  constructor(
    readonly socket: WebSocket,
    { stallMs }: Limits,
  ) {
    const pulse = setInterval(() => this.checkPulse(), Math.min(stallMs, LONGEST_WAIT));
    socket
      .on('close', () => clearInterval(pulse))
      // By the time of an error, `ws` has closed the connection with a code that tells the peer what it did wrong.
      .on('error', () => undefined)
      // `ws` answers each ping with a pong, which also fills the send buffer.
      .on('ping', () => this.regulate())
      // A peer can send a pong without reading anything, so a pong counts only while the send buffer is empty.
      .on('pong', () => (this.isAlive ||= socket.bufferedAmount === 0));
  }

  /** Resolves when the operating system has taken the message, or the peer has gone. */
  send(message: string): Promise<void> {
    return new Promise((resolve) => {
      this.socket.send(message, () => {
        this.isAlive = true;
        this.regulate();
        resolve();
      });
      this.regulate();
    });
  }

  close(code: number, reason = ''): void {
    const fitted = new TextEncoder().encodeInto(reason, new Uint8Array(REASON_BYTES)).read;
    this.socket.close(code, reason.slice(0, fitted));
  }

  private regulate(): void {
    if (this.socket.bufferedAmount > HIGH_WATER) this.socket.pause();
    else if (this.socket.isPaused) this.socket.resume();
  }

  private checkPulse(): void {
    if (!this.isAlive) return this.socket.terminate();
    this.isAlive = false;
    this.socket.ping(undefined, undefined, () => this.regulate());
  }
}
