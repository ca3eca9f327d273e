import { join } from 'node:path';
import t from 'tap';
import { cpuQuota } from '../../../dist/lib/base/workers/cpus.js';
import { scratch } from '../../support/dsc.js';

const quota = (files) => {
  const folder = scratch(t, files);
  return cpuQuota(folder, join(folder, 'self'));
};

t.equal(quota({ self: '0::/\n', 'cpu.max': '150000 100000\n' }), 2, 'cgroup v2, rounded up');
t.equal(
  quota({ self: '0::/a/b\n', 'a/cpu.max': '100000 100000\n', 'a/b/cpu.max': 'max 100000\n' }),
  1,
  "a parent's quota binds too",
);
t.equal(
  quota({
    self: '4:cpu,cpuacct:/docker/x\n',
    'cpu/cpu.cfs_quota_us': '300000\n',
    'cpu/cpu.cfs_period_us': '100000\n',
  }),
  3,
  'cgroup v1',
);
t.equal(
  quota({ self: '4:cpu:/\n', 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' }),
  Infinity,
  'no quota',
);
t.equal(quota({}), Infinity, 'no cgroups');
