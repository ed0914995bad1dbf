import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { tags } from '@lezer/highlight';

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const KEYWORDS =
  'variable|parameter|minimize|maximize|subject to|symmetric|diagonal|complex|hermitian|weight|hard|for|end';

// The first rule that matches wins. With strings among them they serve JSON too.
const TOKENS: [RegExp, string | null][] = [
  [/^[#%].*/, 'comment'],
  [/^"(?:[^"\\]|\\.)*"/, 'string'],
  [/^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:[ij]\b)?/i, 'number'],
  [new RegExp(String.raw`^(?:${KEYWORDS})(?![\p{L}\p{N}_])`, 'u'), 'keyword'],
  [new RegExp(`^${NAME}`, 'u'), null],
  [/^(?:<<|>>|<=|>=|==|[≤≥⪯⪰])/, 'keyword'],
];
const LABEL = new RegExp(String.raw`^${NAME}\s*:`, 'u');

const language = StreamLanguage.define({
  languageData: { commentTokens: { line: '#' } },
  token(stream) {
    if (stream.eatSpace()) return null;
    if (stream.column() === stream.indentation() && stream.match(LABEL)) return 'labelName';
    for (const [pattern, style] of TOKENS) if (stream.match(pattern)) return style;
    stream.next();
    return null;
  },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, color: 'var(--muted)' },
  { tag: tags.keyword, color: 'var(--accent)', fontWeight: '600' },
  { tag: tags.number, color: 'var(--warning)' },
  { tag: [tags.labelName, tags.string], color: 'var(--good)' },
]);

export const highlighting = [language, syntaxHighlighting(colours)];
