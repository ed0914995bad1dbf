import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { parseJson } from '../../src/formats/json.js';
import { decodeText } from '../../src/formats/text.js';

describe('decodeText', () => {
  const text = 'x = −1 # größe 𝛼\nminimize x\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with a mark', utf16(`\ufeff${text}`)],
    ['UTF-16BE with a mark', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE', utf16(text)],
    ['UTF-16BE', utf16(text).swap16()],
    ['Windows line ends', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['old Mac line ends', Buffer.from(text.replaceAll('\n', '\r'))],
    ['the end mark of DOS', Buffer.from(`${text}\x1a`)],
  ])('reads %s', (_, bytes) => expect(decodeText(bytes)).toBe(text));

  test('says so when it guesses a code page', () => {
    const warnings = [];
    expect(decodeText(Buffer.from('a\nA\x92 \x96 \xe9', 'latin1'), (w) => warnings.push(w))).toBe(
      'a\nA’ – é',
    );
    expect(warnings).toEqual([expect.stringMatching(/^line 2: .*Windows-1252/)]);
  });

  test('refuses binary data and cut UTF-16', () => {
    expect(() => decodeText(Buffer.from('PK\x03\x04\0\0\0\0'))).toThrow(/not a text file/);
    expect(() => decodeText(utf16('\ufeffabc').subarray(0, 7))).toThrow(/cut off/);
  });
});

describe('parseJson', () => {
  test('agrees with JSON.parse', () => {
    const agrees = (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      expect(parseJson(text)).toEqual(JSON.parse(text));
    };
    fc.assert(fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.nat(2), agrees), {
      seed: 1,
      numRuns: 300,
    });
  });

  test('accepts what pasting brings along', () => {
    expect(parseJson('\ufeff{"a−":\u00a0[−1.5e−2,\t–3]}\r\n\r\n')).toEqual({ 'a−': [-0.015, -3] });
  });

  test('keeps __proto__ as an ordinary key', () => {
    const object = parseJson('{"__proto__": {"a": 1}, "constructor": 2}');
    expect(Object.keys(object)).toEqual(['__proto__', 'constructor']);
    expect(object.a).toBeUndefined();
  });

  test.each([
    [' \n', /empty/],
    ['{"a": 1,\n "a": 2}', /line 2, column 2: the key "a" is repeated/],
    ['[{"b": {"a" : ":", "\\u0061"\n: 2}}]', /the key "a" is repeated/],
    ['['.repeat(501) + ']'.repeat(501), /nested deeper/],
    ['{"a": 1,5}', /column 9: .*decimal point/],
    ['[1,\n2,]', /line 2.*no comma before/],
    ['[NaN]', /no NaN/],
    ['[-Infinity]', /infinity/],
    ['[01]', /column 2/],
    ['{“a”: 1}', /straight double quotes/],
    ['// plant\n{}', /no comments/],
    ['{"a": [1, 2', /the file ends here/],
    ['["C:\\data"]', /unknown escape/],
    ['["a\n]', /line 1.*no closing quote/],
    ['{} {}', /expected the end of the file/],
    ['['.repeat(100_000), /nested deeper/],
  ])('names the place and cause of fault %#', (text, message) =>
    expect(() => parseJson(text)).toThrow(message),
  );

  test('gives the value of JSON.parse or an InputError for any text', () => {
    const piece = fc.constantFrom(...'{}[]:,"\\-+.e01 \n', '"a"', 'true', 'null');
    const behaves = (pieces) => {
      const text = pieces.join('');
      const attempt = (parse) => {
        try {
          return parse(text);
        } catch (error) {
          expect(error).toBeInstanceOf(parse === parseJson ? InputError : SyntaxError);
        }
      };
      expect(attempt(parseJson)).toEqual(attempt(JSON.parse));
    };
    fc.assert(fc.property(fc.array(piece, { maxLength: 7 }), behaves), { seed: 2, numRuns: 2000 });
  });
});
