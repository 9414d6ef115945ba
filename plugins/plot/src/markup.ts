import type { Markup } from '@resolvent/core';

type Child = Markup | string | false | undefined;

/** An element. Attributes and children that are missing are left out. */
export function element(
  tag: string,
  attributes: Readonly<Record<string, string | number | undefined>> = {},
  ...children: readonly (Child | readonly Child[])[]
): Markup {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return {
    tag,
    attributes: Object.fromEntries(
      given.map(([name, value]) => [name, String(typeof value === 'number' ? +value.toFixed(2) : value)]),
    ),
    children: children.flat().filter((child) => child !== undefined && child !== false),
  };
}

/** What XML cannot hold, even when escaped. */
const FORBIDDEN = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const escape = (text: string): string =>
  text.replace(FORBIDDEN, '\ufffd').replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Text that reads alike as XML and as HTML. */
export function serialize(node: Markup | string): string {
  if (typeof node === 'string') return escape(node);
  const { tag, attributes, children } = node;
  const listed = Object.entries(attributes).map(([name, value]) => ` ${name}="${escape(value)}"`);
  return `<${tag}${listed.join('')}>${children.map(serialize).join('')}</${tag}>`;
}

export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${grouped(count)} ${count === 1 ? one : many}`;
