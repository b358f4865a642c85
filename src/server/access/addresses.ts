import { badInput, quote } from '../../errors.js';

/** Takes a name or an IP address, with or without brackets. */
export function isLoopback(host: string): boolean {
  return /^((.+\.)?localhost\.?|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** The name or address in a `Host` header, without its port. */
export function hostName(header: string): string | undefined {
  return /^([\w.-]+|\[[\da-f:.]+\])(:\d*)?$/i.exec(header)?.[1].toLowerCase();
}

export function readHost(text: string): string {
  const name = text === '*' ? text : hostName(text);
  if (name === undefined) throw badInput(`${quote(text)} is not a host name such as "graph.example.com".`);
  return name;
}

/** Normalises an origin to the form that a browser sends in `Origin`. */
export function readOrigin(text: string): string {
  if (text === '*') return text;
  const url = URL.parse(text);
  if (!url?.host || url.host.includes('*') || url.pathname.length > 1)
    throw badInput(`${quote(text)} is not an origin such as "https://app.example.com".`);
  return `${url.protocol}//${url.host}`;
}
