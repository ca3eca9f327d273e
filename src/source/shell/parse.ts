// Parses a POSIX shell script, with the common forms of bash. It runs nothing and refuses nothing: it skips what it
// cannot read.
import { Scanner } from './scanner.js';
import type { Construct, Pipeline, Redirections, Script, ShellNode, Word } from './syntax.js';

const keyword = (names: string): RegExp => new RegExp(`(?:${names})(?![^\\s;&|<>()])`, 'y');

const OPENER = keyword('if|case|for|while|until|function|\\{');
const CLOSER = new RegExp(`${keyword('then|elif|else|fi|do|done|esac|\\}').source}|\\)|;;&?|;&`, 'y');
const [NOT, IN, ESAC] = [keyword('!'), keyword('in'), keyword('esac')];
const REDIRECTION = /\d{0,3}(?:<<<|<<-?|[<>]&|>>|<>|>\||[<>](?!\())|&>>?/y;
const FUNCTION = /[\w.:-]{1,200}[ \t]{0,20}\([ \t]{0,20}\)/y;

const literal = ({ parts }: Word): string => parts.filter((part) => typeof part === 'string').join('');

class Parser extends Scanner {
  readonly #heredocs: { node: Redirections; delimiter: string }[] = [];

  whole(): Script {
    return this.#upTo('').body;
  }

  protected substitution(): Script {
    return this.#upTo(')').body;
  }

  /** Reads pipelines up to one of the closing words, and passes it. Other closing words are skipped. */
  #upTo(...closers: string[]): { body: Script; closer: string } {
    const body: Script = [];
    for (let operator: Pipeline['operator']; ;) {
      this.#skipLines();
      const closer = this.take(CLOSER);
      if (this.ended && !closer) return { body, closer };
      if (closer && closers.includes(closer)) return { body, closer };
      if (closer) continue;
      const separator = this.take(/&&|\|\||&(?!>)|[;|]/y);
      if (separator) operator = separator === '&&' || separator === '||' ? separator : undefined;
      else {
        body.push(this.#pipeline(operator));
        operator = undefined;
      }
    }
  }

  #pipeline(operator: Pipeline['operator']): Pipeline {
    const negated = this.take(NOT) !== '';
    const nodes: ShellNode[] = [];
    do {
      this.#skipLines();
      nodes.push(this.#node());
    } while (this.take(/\|(?!\|)&?/y));
    return { operator, negated, nodes };
  }

  #node(): ShellNode {
    const start = this.at;
    const construct = this.nested(() => this.#compound()) ?? { kind: 'simple', words: [] };
    const node: ShellNode = { ...construct, start, end: this.at, inputs: [], outputs: [] };
    for (let inTest = false; ; node.end = this.at) {
      this.skipBlanks();
      // Between `[[` and `]]`, operators are words.
      const operator: string = inTest ? this.take(/&&|\|\||[<>()|]/y) : '';
      const redirection = operator ? '' : this.take(REDIRECTION);
      if (redirection) {
        this.#redirect(node, redirection);
        continue;
      }
      if (node.kind !== 'simple') return node;
      const word: Word = operator
        ? { parts: [operator], start: this.at - operator.length, end: this.at }
        : this.word();
      if (word.end === word.start) return node;
      node.words.push(word);
      inTest = literal(node.words[0]!) === '[[' && literal(word) !== ']]';
    }
  }

  #compound(): Construct | undefined {
    if (this.take(/\(/y)) return { kind: 'group', body: this.#upTo(')').body, subshell: true };
    const opener = this.take(OPENER);
    if (opener === '{') return { kind: 'group', body: this.#upTo('}').body, subshell: false };
    if (opener === 'if') return this.#if();
    if (opener === 'case') return this.#case();
    if (opener === 'for') return this.#for();
    if (opener === 'while' || opener === 'until')
      return { kind: 'while', condition: this.#upTo('do').body, body: this.#upTo('done').body };
    if (opener) this.skipBlanks();
    const head = this.take(FUNCTION) || (opener && literal(this.word()));
    if (!head) return undefined;
    this.#skipLines();
    const body = [{ negated: false, nodes: [this.#node()] }];
    return { kind: 'function', name: head.replace(/[\s()]/g, ''), body };
  }

  #if(): Construct {
    const branches = [];
    for (let closer = 'elif'; closer === 'elif' || closer === 'else';) {
      const condition: Script | undefined = closer === 'elif' ? this.#upTo('then').body : undefined;
      const block = this.#upTo('elif', 'else', 'fi');
      branches.push({ condition, body: block.body });
      closer = block.closer;
    }
    return { kind: 'if', branches };
  }

  #case(): Construct {
    this.skipBlanks();
    const word = this.word();
    this.#skipLines();
    this.take(IN);
    const branches = [];
    for (let closer = ';;'; closer.startsWith(';');) {
      this.#skipLines();
      if (this.take(ESAC)) break;
      this.take(/\(/y);
      const patterns: Word[] = [];
      do patterns.push(...this.#words().slice(0, 1));
      while (this.take(/\|/y));
      this.take(/\)/y);
      const block = this.#upTo(';;', ';;&', ';&', 'esac');
      branches.push({ patterns, body: block.body });
      closer = block.closer;
    }
    return { kind: 'case', word, branches };
  }

  #for(): Construct {
    const [name, , ...items] = this.#words();
    this.#upTo('do');
    return { kind: 'for', name: name ? literal(name) : '', items, body: this.#upTo('done').body };
  }

  #words(): Word[] {
    for (const words: Word[] = []; ;) {
      this.skipBlanks();
      const word = this.word();
      if (word.end === word.start) return words;
      words.push(word);
    }
  }

  #redirect(node: Redirections, operator: string): void {
    this.skipBlanks();
    const target = this.word();
    if (/^\d*<<-?$/.test(operator)) this.#heredocs.push({ node, delimiter: literal(target) });
    else if (/^\d*(?:<|<<<)$/.test(operator)) node.inputs.push(target);
    else if (/^[1&]?>[>|]?$/.test(operator)) node.outputs.push(target);
  }

  /** The bodies of heredocs start after the next line end. */
  #skipLines(): void {
    for (this.skipBlanks(); this.take(/\n/y); this.skipBlanks()) {
      for (const { node, delimiter } of this.#heredocs.splice(0)) {
        node.heredoc = '';
        while (!this.ended) {
          const line = this.until('\n');
          if (line.trim() === delimiter) break;
          node.heredoc += `${line}\n`;
        }
      }
    }
  }
}

export function parseShell(text: string): Script {
  return new Parser(text).whole();
}
