// Starts and measures the processes on both sides. Memory is read from /proc, so this needs Linux.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGINT')));

export function start(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  child.log = '';
  child.stderr.on('data', (text) => (child.log = (child.log + text).slice(-4000)));
  running.add(child.once('exit', () => running.delete(child)));
  return child;
}

export async function stop(child) {
  if (!running.has(child)) return;
  child.kill('SIGINT');
  await once(child, 'exit');
}

/** Tries something until it works, as long as the process that should make it work is alive. */
export async function until(child, attempt) {
  for (const deadline = Date.now() + 120_000; ; await setTimeout(5)) {
    try {
      return await attempt();
    } catch (cause) {
      // An error with no code is an answer, so the process has started.
      if (!cause.code) throw cause;
      if (!running.has(child) || Date.now() > deadline)
        throw new Error(`It did not start:\n${child.log}`, { cause });
    }
  }
}

function megabytes(pid, file, field) {
  try {
    return (
      Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/${file}`, 'utf8'))[1]) /
      1024
    );
  } catch {
    return 0;
  }
}

/** The memory of a process and its children, with what they share counted once. */
export function memory({ pid }) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return [pid, ...children].reduce((sum, each) => sum + megabytes(each, 'smaps_rollup', 'Pss'), 0);
}

/** The most that a running process has had resident, in megabytes. @param {{ pid?: number }} child */
export const peakMemory = ({ pid }) => megabytes(pid, 'status', 'VmHWM');

/** Runs a program to its end. Gives its time in seconds and its peak memory in megabytes. */
export async function measure(program, args, options = {}) {
  const began = performance.now();
  const child = start(program, args, options);
  let peak = 0;
  const watch = setInterval(() => (peak = Math.max(peak, peakMemory(child))), 50);
  const [code] = await once(child, 'exit');
  clearInterval(watch);
  if (code !== 0) throw new Error(`${args.join(' ')} failed:\n${child.log}`);
  return { seconds: (performance.now() - began) / 1000, peak };
}

export const diskMegabytes = (folder) =>
  parseInt(execFileSync('du', ['-sk', folder], { encoding: 'utf8' })) / 1024;
