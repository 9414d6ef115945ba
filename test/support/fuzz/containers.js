// Writes and opens the wrappings of the binary formats, so that a test can put anything inside sound checksums.
import {
  crc32,
  deflateRawSync,
  deflateSync,
  gunzipSync,
  gzipSync,
  inflateRawSync,
  inflateSync,
} from 'node:zlib';

export const bytesOf = (Class, numbers) => Buffer.from(Class.from(numbers).buffer);
const words = (...numbers) => bytesOf(Uint32Array, numbers);
const shorts = (...numbers) => bytesOf(Uint16Array, numbers);

export function npy(type, shape, data = Buffer.alloc(0)) {
  const header = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join('')}), }\n`;
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\x00', 'latin1'),
    shorts(header.length),
    Buffer.from(header),
    data,
  ]);
}

export const npyOfDoubles = (numbers, shape = [numbers.length]) =>
  npy('<f8', shape, bytesOf(Float64Array, numbers));
export const npyOfIntegers = (numbers, shape = [numbers.length]) =>
  npy('<i4', shape, bytesOf(Int32Array, numbers));

/** The doubles of a .npy file of version 1. */
export const doublesIn = (bytes) => [
  ...new Float64Array(new Uint8Array(bytes.subarray(10 + bytes.readUInt16LE(8))).buffer),
];

/** An .npz archive. A member is its content, or `{ deflated }`, whose length and checksum are given as 2^32 - 2 and 0. */
export function npz(members, compress = false) {
  const [body, directory] = [[], []];
  let offset = 0;
  for (const [key, content] of Object.entries(members)) {
    const name = Buffer.from(`${key}.npy`);
    const packed = content.deflated ?? (compress ? deflateRawSync(content) : content);
    const [checksum, length] = content.deflated ? [0, 2 ** 32 - 2] : [crc32(content), content.length];
    const common = [
      shorts(20, 0, packed === content ? 0 : 8, 0, 0),
      words(checksum, packed.length, length),
      shorts(name.length, 0),
    ];
    body.push(words(0x04034b50), ...common, name, packed);
    directory.push(words(0x02014b50), shorts(20), ...common, shorts(0, 0, 0), words(0, offset), name);
    offset += 30 + name.length + packed.length;
  }
  const [count, listed] = [Object.keys(members).length, Buffer.concat(directory)];
  return Buffer.concat([
    ...body,
    listed,
    words(0x06054b50),
    shorts(0, 0, count, count),
    words(listed.length, offset),
    shorts(0),
  ]);
}

/** The members of an archive from `npz`, or from Resolvent, which puts their lengths and places in zip64 fields. */
export function npzMembers(bytes) {
  const members = {};
  for (let at = -1; (at = bytes.indexOf('PK\x01\x02', at + 1)) >= 0;) {
    const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
    const fields = bytes[at + 30] ? [nameEnd + 12, nameEnd + 20] : [at + 20, at + 42];
    const [length, local] = fields.map((field) => bytes.readUInt32LE(field));
    const start = local + 30 + bytes.readUInt16LE(local + 26) + bytes.readUInt16LE(local + 28);
    const packed = bytes.subarray(start, start + length);
    members[bytes.toString('latin1', at + 46, nameEnd - 4)] = bytes[at + 10]
      ? inflateRawSync(packed)
      : packed;
  }
  return members;
}

/** The parts of a MAT-file. */
export const mat = {
  element(type, data, length = data.length) {
    return Buffer.concat([words(type, length), data, Buffer.alloc(type === 15 ? 0 : -data.length & 7)]);
  },
  integers: (numbers) => mat.element(5, bytesOf(Int32Array, numbers)),
  doubles: (numbers) => mat.element(9, bytesOf(Float64Array, numbers)),
  /** `flags` hold the class: 1 for a cell, 2 for a struct, 5 for a sparse matrix and 6 for a full one. */
  variable(name, flags, shape, ...parts) {
    const description = [
      mat.element(6, words(flags, 0)),
      mat.integers(shape),
      mat.element(1, Buffer.from(name)),
    ];
    return mat.element(14, Buffer.concat([...description, ...parts]));
  },
  struct(name, fields) {
    const names = Object.keys(fields).map((field) => field.padEnd(8, '\0'));
    const table = [mat.integers([8]), mat.element(1, Buffer.from(names.join('')))];
    return mat.variable(name, 2, [1, 1], ...table, Buffer.concat(Object.values(fields)));
  },
  compressed: (variable) => mat.element(15, deflateSync(variable)),
  file: (...variables) =>
    Buffer.concat([Buffer.from(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\0\x01IM`), ...variables]),
};

/** Each gives the parts inside a file, and a function that wraps them up again. */
export const WRAPPINGS = {
  '.gz': (bytes) => [[gunzipSync(bytes)], ([content]) => gzipSync(content)],
  '.npz'(bytes) {
    const members = npzMembers(bytes);
    const wrap = (parts) =>
      npz(Object.fromEntries(Object.keys(members).map((name, k) => [name, parts[k]])), bytes[8] !== 0);
    return [Object.values(members), wrap];
  },
  '.mat'(bytes) {
    const variables = [];
    for (let at = 128; at < bytes.length; at += 8 + bytes.readUInt32LE(at + 4)) {
      const whole = bytes.subarray(at, at + 8 + bytes.readUInt32LE(at + 4));
      variables.push(bytes[at] === 15 ? inflateSync(whole.subarray(8)) : whole);
    }
    return [variables, (parts) => mat.file(...(bytes[128] === 15 ? parts.map(mat.compressed) : parts))];
  },
};
