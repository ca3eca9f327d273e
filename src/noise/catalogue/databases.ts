// Databases that a package or a build step creates. Removing one is always a person's decision.
import { manual, remove, runAfter } from '../remedy.js';
import type { Entries } from '../types.js';
import { aptInstalls } from './debian.js';

const SQLITE_MAGIC = 'SQLite format 3\0';

export const DATABASES = {
  'sqlite-database': {
    title: 'An SQLite database that the build filled',
    varies: 'by-content',
    // Its rows can contain anything, such as password hashes.
    secret: true,
    recognize: ({ bytes }) =>
      bytes.toString('latin1', 0, SQLITE_MAGIC.length) === SQLITE_MAGIC ? 'an SQLite database' : undefined,
    remedy: manual(
      'SQLite ignores SOURCE_DATE_EPOCH. Create the database when the container starts,\nor set each time column to a fixed value:',
      [runAfter(`sqlite3 FILE "UPDATE TABLE_NAME SET COLUMN_NAME = '1980-01-01 00:00:00'; VACUUM"`)],
    ),
  },
  'postgres-cluster': {
    title: 'a PostgreSQL cluster',
    reason: 'it has a random system ID, and times in its control file and log',
    paths: ['**/global/pg_control', '**/pg_wal/0*'],
    alsoExplains: ['var/lib/{postgresql,pgsql}/*', 'var/log/postgresql/*'],
    varies: 'always',
    secret: true,
    leftBy: [aptInstalls('postgresql(-\\d+)?', ['/var/lib/postgresql/*/main/global/pg_control'])],
    remedy: manual(
      'This deletes the database, with all that the build has put into it.',
      [runAfter('pg_dropcluster "$(ls /usr/lib/postgresql)" main')],
      { startup: 'pg_createcluster "$(ls /usr/lib/postgresql)" main' },
    ),
  },
  'mysql-data': {
    title: 'a MySQL or MariaDB data directory',
    reason: 'it contains random IDs and times',
    paths: ['var/lib/mysql/*'],
    varies: 'always',
    secret: true,
    leftBy: [aptInstalls('(default-mysql|mysql|mariadb)-server', ['/var/lib/mysql/*'])],
    remedy: manual(
      'This deletes the database, with all that the build has put into it.',
      [remove('var/lib/mysql/*')],
      {
        startup: 'mariadb-install-db --user=mysql',
      },
    ),
  },
} satisfies Entries;
