import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { ROOT } from './dsc.js';

const validators = new Map();

/** What keeps a value from fitting a shipped schema. Empty if it fits. */
export function misfits(name, value) {
  if (!validators.has(name)) {
    const schema = JSON.parse(readFileSync(join(ROOT, `schemas/${name}.schema.json`), 'utf8'));
    validators.set(name, new Ajv({ strictTypes: true }).compile(schema));
  }
  const validate = validators.get(name);
  return validate(value)
    ? []
    : validate.errors.map(
        ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
      );
}
