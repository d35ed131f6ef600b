// OpenCV's YAML, and its JSON, which has comments and numbers like `4.` and so is no JSON but is YAML.

import type * as Yaml from 'yaml';
import { loadDependency } from '../../core/dependency';
import { MAX_MODEL_DEPTH } from '../../core/limits';
import type { ModelText } from '../model-text';
import { Field, type StorageNode } from './field';
import { blockComment, lineComment, Outline, type Rule, verbatim } from './outline';

// The parser may spend a kilobyte on each. A support vector takes four.
const MAX_TOKENS = 2 ** 17;

const DOUBLE_QUOTED = verbatim(String.raw`"(?!\$base64\$)(?:[^"\\\r\n]|\\.){0,1000}"`);

const NO_BREAK_SPACE: Rule = { opening: '\u00a0', rewrite: (_file, { end }) => ({ end, text: ' ' }) };

/** A network's weights, in this package's own files. */
const BASE64_WEIGHTS: Rule = {
  opening: String.raw`"weights"\s{0,200}:\s{0,200}"`,
  rewrite({ text }, { start, end }) {
    const other = /[^\w-]|$/g;
    other.lastIndex = end;
    const closing = other.exec(text)?.index ?? end;
    const opening = text.slice(start, end);
    return text[closing] === '"' ? { end: closing + 1, text: `${opening}"` } : { end: closing, text: opening };
  },
};

const JSON_RULES: Rule[] = [
  BASE64_WEIGHTS,
  DOUBLE_QUOTED,
  NO_BREAK_SPACE,
  lineComment('//'),
  blockComment(String.raw`/\*`, '*/'),
];

const YAML_RULES: Rule[] = [
  DOUBLE_QUOTED,
  verbatim(String.raw`(?<!\w)'[^'\r\n]{0,1000}'`),
  lineComment(String.raw`(?<![^\s,])#|%YAML`),
  // Editors indent with tabs, and text copied from a web page has no-break spaces.
  { opening: String.raw`\t(?<=^\t{1,32})`, rewrite: (_file, { end }) => ({ end, text: ' '.repeat(8) }) },
  NO_BREAK_SPACE,
  // OpenCV leaves out the space after a key, as in `{ type:LINEAR }`.
  {
    opening: String.raw`:(?=\S)(?<=(?:^|[{,])[ \t]{0,200}[a-z_][\w-]{0,200}:)`,
    rewrite: (_file, { end }) => ({ end, text: ': ' }),
  },
];

/** The syntax tree, given up as soon as it gets too deep or too large. */
function* tokensOf(yaml: typeof Yaml, outline: Outline): Generator<Yaml.CST.Token> {
  const parser = new yaml.Parser();
  let count = 0;
  for (const lexeme of new yaml.Lexer().lex(outline.text)) {
    if (lexeme !== yaml.CST.SCALAR && lexeme.trim() !== '' && ++count > MAX_TOKENS) {
      const problem = 'the file has more than 2^17 words and signs besides its lists of numbers, which is the limit';
      throw outline.file.beyondLimit(problem, outline.fileOffset(parser.offset));
    }
    for (const token of parser.next(lexeme)) {
      if (token.type === 'error')
        throw outline.file.invalid(token.message.slice(0, 100), outline.fileOffset(token.offset));
      yield token;
    }
    // The stack also holds the document, and may hold a scalar.
    if (parser.stack.length > MAX_MODEL_DEPTH + 2) throw outline.file.tooDeep(outline.fileOffset(parser.offset));
  }
  const open = parser.stack.findLast((token) => token.type === 'flow-collection' && token.end.length === 0);
  if (open) {
    const line = outline.file.lineAt(outline.fileOffset(open.offset));
    throw outline.file.truncated(`before the bracket on line ${line} is closed`);
  }
  yield* parser.end();
}

function toNode(yaml: typeof Yaml, outline: Outline, value: unknown, depth: number): StorageNode {
  if (!yaml.isNode(value)) return { offset: outline.text.length, text: '' };
  const offset = value.range?.[0] ?? 0;
  if (yaml.isAlias(value)) {
    throw outline.file.invalid(
      'YAML aliases are not read, here or by OpenCV; write the value out',
      outline.fileOffset(offset),
    );
  }
  const type = value.tag?.replace(/^tag:yaml\.org,2002:|^!/, '');
  if (yaml.isScalar(value)) return { offset, type, text: String(value.value ?? '') };
  if (depth > MAX_MODEL_DEPTH) throw outline.file.tooDeep(outline.fileOffset(offset));
  const child = (item: unknown): StorageNode => toNode(yaml, outline, item, depth + 1);
  if (yaml.isSeq(value)) return { offset, type, items: value.items.map(child) };
  return { offset, type, entries: value.items.map((pair) => [child(pair.key).text ?? '', child(pair.value)]) };
}

function syntaxError(outline: Outline, syntax: string, { message, pos }: Yaml.YAMLError): Error {
  const { file, text } = outline;
  const isOnOpenLastLine = !text.includes('\n', pos[0]);
  if (isOnOpenLastLine) return file.truncated('in the middle of an entry');
  const offset = outline.fileOffset(pos[0]);
  const hint = /^ *\t/m.test(file.text.slice(Math.max(offset - 100, 0), offset + 100)) ? '; indent without tabs' : '';
  return file.invalid(`broken ${syntax.toUpperCase()}: ${message.slice(0, 100)}${hint}`, offset);
}

export function parseYaml(file: ModelText, syntax: 'yaml' | 'json'): Field {
  const yaml: typeof Yaml = loadDependency('yaml', () => require('yaml'));
  const outline = new Outline(file, syntax === 'json' ? JSON_RULES : YAML_RULES);
  // The check for unique keys is quadratic; Field makes it for the keys that are read.
  const composer = new yaml.Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false });
  const roots: StorageNode[] = [];
  // Appending to a file, OpenCV starts a new document.
  for (const document of composer.compose(tokensOf(yaml, outline))) {
    const [error] = document.errors;
    if (error) throw syntaxError(outline, syntax, error);
    roots.push(toNode(yaml, outline, document.contents, 1));
  }
  return new Field(outline, { offset: 0, entries: roots.flatMap((root) => root.entries ?? []) }, 'the top level');
}
