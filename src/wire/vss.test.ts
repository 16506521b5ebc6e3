/** Our encoding against protobufjs. `LEYDEN_VSS_PROTO` may name LDK's own `vss.proto`, to be used in place of `SCHEMA`. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { fromHex, toHex } from '../values/bytes.ts';
import { deleteObject, errorResponse, getObject, listKeyVersions, putObjects } from './vss.ts';

const SCHEMA = `syntax = "proto3";
  message KeyValue { string key = 1; int64 version = 2; bytes value = 3; }
  message GetObjectRequest { string store_id = 1; string key = 2; }
  message GetObjectResponse { KeyValue value = 2; }
  message PutObjectRequest { string store_id = 1; optional int64 global_version = 2;
    repeated KeyValue transaction_items = 3; repeated KeyValue delete_items = 4; }
  message DeleteObjectRequest { string store_id = 1; KeyValue key_value = 2; }
  message ListKeyVersionsRequest { string store_id = 1; optional string key_prefix = 2;
    optional int32 page_size = 3; optional string page_token = 4; }
  message ListKeyVersionsResponse { repeated KeyValue key_versions = 1; optional string next_page_token = 2;
    optional int64 global_version = 3; }
  message ErrorResponse { int32 error_code = 1; string message = 2; }`;

const upstream = process.env.LEYDEN_VSS_PROTO;
const { root } = protobuf.parse(upstream ? readFileSync(upstream, 'utf8') : SCHEMA);

const record = (model) => fc.record(model, { noNullPrototype: true });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const text = fc.string({ unit: 'binary' });
const version = fc.oneof(fc.constantFrom(-1, 0, 1), fc.maxSafeInteger());
const keyValue = record({ key: text, version, value: fc.uint8Array({ maxLength: 300, size: 'max' }) });
const keyValues = fc.array(keyValue, { maxLength: 3 });

test.each([
  ['GetObjectRequest', getObject.request, { storeId: text, key: text }],
  ['GetObjectResponse', getObject.response, { value: maybe(keyValue) }],
  [
    'PutObjectRequest',
    putObjects.request,
    { storeId: text, globalVersion: maybe(version), transactionItems: keyValues, deleteItems: keyValues },
  ],
  ['DeleteObjectRequest', deleteObject.request, { storeId: text, keyValue: maybe(keyValue) }],
  [
    'ListKeyVersionsRequest',
    listKeyVersions.request,
    { storeId: text, keyPrefix: maybe(text), pageSize: maybe(fc.integer()), pageToken: maybe(text) },
  ],
  [
    'ListKeyVersionsResponse',
    listKeyVersions.response,
    { keyVersions: keyValues, nextPageToken: maybe(text), globalVersion: maybe(version) },
  ],
  ['ErrorResponse', errorResponse, { errorCode: fc.integer({ min: 0, max: 5 }), message: text }],
])('%s has the bytes that protobufjs gives it', (name, ours, model) => {
  const theirs = root.lookupType(name);
  const agree = fc.property(record(model), (value) => {
    const bytes = new Uint8Array(theirs.encode(theirs.fromObject(value)).finish());
    expect(toHex(ours.encode(value))).toBe(toHex(bytes));
    expect(ours.decode(bytes)).toEqual(value);
  });
  fc.assert(agree, { seed: 1 });
});

test('unknown fields of every wire type are skipped, and the last of a repeated one counts', () => {
  const unknown = '1801' + '210000000000000000' + '2a01ff' + '3500000000';
  expect(getObject.request.decode(fromHex(`120161${unknown}120162`))).toEqual({ storeId: '', key: 'b' });
});

test.each([
  ['a length past the end', '0a05ff'],
  ['a length of 2^63', '0a80808080808080808001'],
  ['an endless number', `10${'ff'.repeat(11)}`],
  ['a version of 2^53', '108080808080808010'],
  ['text that is not UTF-8', '0a01ff'],
  ['a number for text', '0801'],
  ['field 0', '0000'],
  ['a group', '2b'],
  ['1,001 items', '1a00'.repeat(1001)],
  ['a flood of unknown fields', '2800'.repeat(101)],
])('%s is malformed', (_name, hex) => {
  expect(() => putObjects.request.decode(fromHex(hex))).toThrow(expect.objectContaining({ code: 'malformed' }));
});
