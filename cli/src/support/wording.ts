export const count = (value: number): string => String(value).replace(/\B(?=(\d{3})+$)/g, ',');

/** Text from a file, which must not steer the terminal. */
export const harmless = (text: string): string => text.replace(/\p{C}/gu, '?');
