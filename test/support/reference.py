"""A second implementation of the image digests, written from SPEC.md and as plainly as possible.

It keeps a whole copy of the tree after every layer. Usage: reference.py OCI-ARCHIVE...
"""
import hashlib, io, json, posixpath, sys, tarfile

TOP = "created history author comment id parent container container_config docker_version moby.buildkit.cache.v0 moby.buildkit.buildinfo.v1"
RUNTIME = "Hostname Domainname Image MacAddress NetworkDisabled AttachStdin AttachStdout AttachStderr Tty OpenStdin StdinOnce StopTimeout"
KNOWN = "architecture os variant os.version os.features config User Env Entrypoint Cmd WorkingDir ExposedPorts Volumes Labels StopSignal Healthcheck OnBuild Shell"
TYPES = {b"0": "file", b"\0": "file", b"2": "symlink", b"3": "char", b"4": "block", b"5": "directory", b"6": "fifo"}
DIRECTORY = ("directory", 0o755, 0, 0, 0)


def raw(text):
    return text if isinstance(text, bytes) else str(text).encode("utf8", "surrogateescape")


def H(domain, *fields):
    return hashlib.sha256(b"".join(b"%d:%s," % (len(f), f) for f in map(raw, ["dsc1/" + domain, *fields]))).hexdigest()


def config_hash(config):
    def without(struct, dropped):
        return {k: v for k, v in struct.items() if k not in dropped.split() and (v or k not in KNOWN.split())}
    runtime = dict(config.get("config") or {})
    runtime["Labels"] = {k: v for k, v in (runtime.get("Labels") or {}).items() if k not in ("org.opencontainers.image.created", "io.buildah.version")}
    if runtime.get("WorkingDir") == "/":
        del runtime["WorkingDir"]
    normal = without({**config, "rootfs": {"type": config["rootfs"]["type"]}, "config": without(runtime, RUNTIME + " ArgsEscaped")}, TOP)
    return H("config", json.dumps(normal, sort_keys=True, separators=(",", ":"), ensure_ascii=False))


def node(layer, m):
    kind = TYPES[m.type]
    xattrs = sorted((raw(k[13:]), raw(v)) for k, v in m.pax_headers.items() if k.startswith("SCHILY.xattr."))
    shared = (kind, 0o777 if m.issym() else m.mode & 0o7777, m.uid, m.gid, len(xattrs), *sum(xattrs, ()))
    if m.isreg():
        return (*shared, m.size, hashlib.sha256(layer.extractfile(m).read()).hexdigest())
    return shared + ((raw(m.linkname),) if m.issym() else (m.devmajor, m.devminor) if m.ischr() or m.isblk() else ())


def clean(name):
    return tuple(raw(part) for part in posixpath.normpath("/" + name).split("/") if part)


def below(tree, path):
    return [p for p in tree if len(p) > len(path) and p[: len(path)] == path]


def apply(tree, layer):
    entries = [(clean(m.name), m) for m in layer if clean(m.name)]
    for path, _ in entries:
        if path[-1].startswith(b".wh."):
            gone = path[:-1] + (path[-1][4:],)
            for p in below(tree, path[:-1]) if path[-1] == b".wh..wh..opq" else below(tree, gone) + [gone]:
                tree.pop(p, None)
    for path, m in entries:
        if path[-1].startswith(b".wh."):
            continue
        new = tree[clean(m.linkname)] if m.islnk() else node(layer, m)
        for depth in range(1, len(path)):
            if tree.get(path[:depth], "?")[0] != "directory":
                tree[path[:depth]] = DIRECTORY
        if new[0] != "directory":
            for p in below(tree, path):
                del tree[p]
        tree[path] = new


def counted(tree):
    stubs = [(b"etc", name) for name in (b"hosts", b"hostname", b"resolv.conf")]
    tree = {p: n for p, n in tree.items() if not (p in stubs and n[0] == "file" and n[-2] == 0)}
    placeholder = lambda p, n: p in [(b"dev",), (b"proc",), (b"sys",)] and n[0] == "directory" or p in [(b"run",), (b"etc",)] and n == DIRECTORY
    return {p: n for p, n in tree.items() if not (placeholder(p, n) and not below(tree, p))}


def directory_hash(tree, path=()):
    fields = []
    for p in sorted(p for p in below(tree, path) if len(p) == len(path) + 1):
        fields += [p[-1], *tree[p]] + ([directory_hash(tree, p)] if tree[p][0] == "directory" else [])
    return H("directory", *fields)


def step_hash(before, after):
    changes = {p: n for p, n in after.items() if before.get(p) != n}
    changes.update({p: ("absent",) for p in before if p not in after and (len(p) == 1 or after.get(p[:-1], "?")[0] == "directory")})
    return H("step", *[f for path, n in sorted((b"/".join(p), n) for p, n in changes.items()) for f in (path, *n)])


def digests(path):
    archive = tarfile.open(path)
    blob = lambda d: archive.extractfile("blobs/" + d["digest"].replace(":", "/")).read()
    manifest = json.loads(blob(json.load(archive.extractfile("index.json"))["manifests"][0]))
    config = blob(manifest["config"])
    tree, trees = {}, [{}]
    for layer in manifest["layers"]:
        apply(tree, tarfile.open(fileobj=io.BytesIO(blob(layer)), encoding="utf8"))
        if counted(tree) != trees[-1]:
            trees.append(counted(tree))
    kept = [{}]
    for now, following in zip(trees[1:], trees[2:] + [None]):
        added = {p: n for p, n in now.items() if p not in kept[-1]}
        only_directories = {**kept[-1], **added} == now and all(n[0] == "directory" for n in added.values())
        if not (only_directories and following is not None and all(following.get(p) == n for p, n in added.items())):
            kept.append(now)
    c, root = config_hash(json.loads(config)), directory_hash(trees[-1])
    named = lambda level, *fields: f"dsc1-{level}-{H(level, *fields)}"
    return {
        "exact": "sha256:" + hashlib.sha256(config).hexdigest(),
        "layers": named("layers", 0, c, *json.loads(config)["rootfs"]["diff_ids"]),
        "content": named("content", 0, 0, c, root, *map(step_hash, kept, kept[1:])),
        "runtime": named("runtime", 0, 0, c, root),
        "rootfs": named("rootfs", 0, root),
    }


print(json.dumps([digests(path) for path in sys.argv[1:]]))
