// Writes schemas/*.schema.json from the types of the results, so that the two cannot part. Each file stands
// alone and is of draft 7, which every validator reads.
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const pathOf = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** By file name: the title, and the module and name of the type. */
const SCHEMAS = {
  verify: ['dsc verify --json', 'jobs/verify/result.ts', 'Verification'],
  record: ['dsc record --json', 'jobs/verify/record-result.ts', 'Recording'],
  compare: ['dsc compare --json', 'jobs/compare/types.ts', 'Comparison'],
  digest: ['dsc digest --json', 'jobs/digest/index.ts', 'DigestResult'],
  'digest-check': ['dsc digest --check --json', 'jobs/digest/index.ts', 'DigestCheckResult'],
  source: ['dsc source --json', 'source/result.ts', 'SourceChecksum'],
  audit: ['dsc audit --json', 'jobs/audit/types.ts', 'Audit'],
  rebuild: ['dsc rebuild --json', 'jobs/rebuild/types.ts', 'Rebuild'],
  fix: ['dsc fix --json', 'jobs/fix/types.ts', 'Fix'],
  normalize: ['dsc normalize --json', 'jobs/normalize/index.ts', 'NormalizeResult'],
  'in-toto': ['dsc verify --format in-toto', 'report/verify/in-toto.ts', 'Statement'],
  lock: ['dsc.lock', 'jobs/verify/lock/lock.ts', 'Lock'],
};

const HEX = '[0-9a-f]{64}';
const SHA256 = { pattern: `^sha256:${HEX}$` };
const forAll = (names, narrowing) => names.split(' ').map((name) => [name, narrowing]);

/** What types cannot say of a string or a number, by the name of its field. */
const FIELDS = new Map([
  ...['layers', 'content', 'runtime', 'rootfs'].map((level) => [
    level,
    { pattern: `^dsc1-${level}-${level === 'layers' ? '' : '(noise1-)?'}${HEX}$` },
  ]),
  ...forAll('exact diffId id', SHA256),
  ...forAll('checksum sourceChecksum source hash fields', { pattern: `^${HEX}$` }),
  ['manifestDigest', { pattern: '^[a-z0-9]+:[0-9a-f]{64,}$' }],
  ...forAll('line endLine layer number', { minimum: 1 }),
  ...forAll('storedBytes fileBytes', { minimum: -Number.MAX_SAFE_INTEGER }),
]);

const oneOfFields = (...names) => ({ anyOf: names.map((name) => ({ required: [name] })) });
const onlyIf = (holds, rest) => ({ properties: { holds: { const: holds }, ...rest } });
const VERDICT_AGREES = {
  oneOf: [
    onlyIf(true, { differences: { type: 'array', maxItems: 0 } }),
    onlyIf(false, { differences: { type: 'array', minItems: 1 } }),
  ],
};

/** The same, of a whole object, by the name of its type. */
const OBJECTS = {
  Finding: oneOfFields('line', 'path', 'field'),
  Difference: oneOfFields('path', 'field'),
  Comparison: VERDICT_AGREES,
  Rebuild: VERDICT_AGREES,
};

class Converter {
  definitions = {};
  #names = new Map();

  constructor(checker) {
    this.checker = checker;
  }

  convert(type, field) {
    const { checker } = this;
    const { pattern, minimum = 0 } = FIELDS.get(field) ?? {};
    if (type.isUnion()) return this.#union(type.types, field);
    if (type.isLiteral()) return { const: type.value };
    if (type.flags & ts.TypeFlags.BooleanLiteral) return { const: checker.typeToString(type) === 'true' };
    if (type.flags & ts.TypeFlags.String) return { type: 'string', pattern };
    if (type.flags & ts.TypeFlags.Number) return { type: 'integer', minimum };
    if (type.flags & ts.TypeFlags.Null) return { type: 'null' };
    if (checker.isArrayType(type))
      return { type: 'array', items: this.convert(checker.getTypeArguments(type)[0], field) };
    const values =
      type.symbol?.name === 'Map' ? checker.getTypeArguments(type)[1] : type.getStringIndexType();
    if (values) return { type: 'object', additionalProperties: this.convert(values, field) };
    if (!type.isIntersection() && !(type.flags & ts.TypeFlags.Object))
      throw new Error(`${field}: ${checker.typeToString(type)} is not JSON`);
    const name = checker.typeToString(type);
    if (!/^\w+$/.test(name)) return this.object(type);
    if (!this.#names.has(name)) {
      this.#names.set(name, type);
      this.definitions[name] = this.object(type);
    } else if (this.#names.get(name) !== type) return this.object(type);
    return { $ref: `#/definitions/${name}` };
  }

  object(type) {
    const { checker } = this;
    const members = checker.getPropertiesOfType(type);
    const described = (member) => {
      const description = ts
        .displayPartsToString(member.getDocumentationComment(checker))
        .replace(/\s+/g, ' ');
      const schema = this.convert(checker.getTypeOfSymbol(member), member.name);
      return description ? { description, ...(schema.$ref ? { allOf: [schema] } : schema) } : schema;
    };
    return {
      type: 'object',
      properties: Object.fromEntries(members.map((member) => [member.name, described(member)])),
      required: members.filter(({ flags }) => !(flags & ts.SymbolFlags.Optional)).map(({ name }) => name),
      additionalProperties: false,
      ...OBJECTS[type.symbol?.name],
    };
  }

  #union(types, field) {
    const choices = types
      .filter(({ flags }) => !(flags & ts.TypeFlags.Undefined))
      .map((type) => this.convert(type, field));
    if (choices.length === 1) return choices[0];
    if (!choices.every((choice) => 'const' in choice)) return { anyOf: choices };
    const values = choices.map((choice) => choice.const);
    // Sorted, since the compiler's order follows whichever file it read first.
    return values.every((value) => typeof value === 'boolean')
      ? { type: 'boolean' }
      : { enum: values.sort() };
  }
}

/** The lock's type holds its builds. The file wraps them with a version. */
function lockSchema(builds) {
  const properties = { version: { enum: [1, 2] }, builds };
  return { type: 'object', properties, required: Object.keys(properties), additionalProperties: false };
}

/** The text of each schema, by its path. */
export function makeSchemas() {
  const { config } = ts.readConfigFile(pathOf('tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, pathOf(''));
  const program = ts.createProgram(
    Object.values(SCHEMAS).map(([, file]) => pathOf(`src/${file}`)),
    options,
  );
  const checker = program.getTypeChecker();
  return Object.entries(SCHEMAS).map(([name, [title, file, typeName]]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(pathOf(`src/${file}`)));
    const type = checker.getDeclaredTypeOfSymbol(checker.tryGetMemberInModuleExports(typeName, module));
    const converter = new Converter(checker);
    const top = name === 'lock' ? lockSchema(converter.convert(type)) : converter.object(type);
    const schema = {
      $schema: 'http://json-schema.org/draft-07/schema#',
      title,
      ...top,
      definitions: converter.definitions,
    };
    return [pathOf(`schemas/${name}.schema.json`), JSON.stringify(schema)];
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { format, resolveConfig } = await import('prettier');
  mkdirSync(pathOf('schemas'), { recursive: true });
  for (const [filepath, text] of makeSchemas()) {
    writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
}
