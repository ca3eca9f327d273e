// The properties in which two versions of a path differ, as reports show them.
import { toText, type ByteString } from '../../base/bytes.js';
import { shorten } from '../../base/words.js';
import type { Attributes } from '../../image/tree/node.js';
import { arrow } from '../../base/sides.js';
import type { Aspect } from './types.js';

// In the order of their bits in linux/capability.h.
const CAPABILITIES = (
  'chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap linux_immutable net_bind_service ' +
  'net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module sys_rawio sys_chroot sys_ptrace sys_pacct sys_admin ' +
  'sys_boot sys_nice sys_resource sys_time sys_tty_config mknod lease audit_write audit_control setfcap mac_override ' +
  'mac_admin syslog wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore'
).split(' ');
const SIZE_BY_REVISION = [0, 12, 20, 24];
const LONGEST_VALUE = 200;

/** As getcap prints it: `cap_net_raw=ep`. Undefined for bytes that the kernel would refuse. */
function capabilityText(value: Buffer): string | undefined {
  const head = value.length >= 4 ? value.readUInt32LE(0) : 0;
  const revision = head >>> 24;
  if (!revision || value.length !== SIZE_BY_REVISION[revision] || head & 0xfffffe) return undefined;
  const names = new Map<string, string[]>();
  for (let bit = 0; bit < (revision === 1 ? 32 : 64); bit++) {
    const has = (set: number): boolean => !!((value.readUInt32LE(4 + 8 * (bit >> 5) + 4 * set) >>> bit) & 1);
    const sets = (has(1) ? 'i' : '') + (has(0) ? 'p' : '');
    if (sets) names.set(sets, [...(names.get(sets) ?? []), `cap_${CAPABILITIES[bit] ?? bit}`]);
  }
  const effective = head & 1 ? 'e' : '';
  const text =
    [...names].map(([sets, list]) => `${list.join(',')}=${effective}${sets}`).join(' ') || `=${effective}`;
  return (
    text + (revision === 3 ? ` [rootid=${value.readUInt32LE(20)}]` : revision === 1 ? ' [revision 1]' : '')
  );
}

function xattrText(name: ByteString, value: ByteString): string {
  const bytes = Buffer.from(value, 'latin1');
  const capabilities = name === 'security.capability' ? capabilityText(bytes) : undefined;
  return capabilities ?? (/^[ -~]*$/.test(value) ? JSON.stringify(value) : `0x${bytes.toString('hex')}`);
}

export const modeText = (mode: number): string => mode.toString(8).padStart(4, '0');

const TYPE_WORDS: Record<string, string> = { char: 'character device', block: 'block device' };
export const typeText = (type: string): string => TYPE_WORDS[type] ?? type;

/** Only the values that a node of this type has. */
function valuesOf(node: Attributes | undefined): Map<string, string> {
  if (!node) return new Map();
  const { type } = node;
  const values = new Map([['type', typeText(type)]]);
  if (type === 'file') values.set('content', node.contentHash);
  if (type === 'symlink') values.set('link', toText(node.linkTarget));
  else values.set('mode', modeText(node.mode));
  if (type === 'char' || type === 'block') values.set('device', `${node.deviceMajor}:${node.deviceMinor}`);
  values.set('owner', `${node.uid}:${node.gid}`);
  for (const [name, value] of node.xattrs)
    values.set(`xattr ${toText(name).replace(/^=/, 'PAX:')}`, xattrText(name, value));
  return values;
}

export function aspectsOf(a: Attributes | undefined, b: Attributes | undefined): Aspect[] {
  const [one, two] = [valuesOf(a), valuesOf(b)];
  return [...new Set([...one.keys(), ...two.keys()])]
    .filter((name) => one.get(name) !== two.get(name))
    .map((name) => ({
      name,
      ...(one.has(name) && { a: one.get(name) }),
      ...(two.has(name) && { b: two.get(name) }),
    }));
}

export function aspectText({ name, a, b }: Aspect): string {
  const [one, two] = [a, b].map((value) => value && shorten(value, LONGEST_VALUE));
  return `${name} ${arrow(one, two)}`;
}
