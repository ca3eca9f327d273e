# dsc's own image: the executable, and the C libraries that it needs. `dsc rebuild .` shows that it reproduces.
# For a build that also reproduces on another day, pass a NODE_IMAGE with a digest.
ARG NODE_IMAGE=node:22-bookworm-slim

FROM $NODE_IMAGE AS build
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY scripts scripts
COPY src src
RUN node scripts/package.js "linux-$(node -p process.arch)" \
 && install -D release/dsc-linux-* /image/usr/local/bin/dsc \
 && install -D -m 644 release/LICENCES.txt /image/usr/share/doc/dsc/LICENCES.txt \
 && ldd /image/usr/local/bin/dsc | grep -o '/[^ ]*' | xargs cp --parents --dereference -t /image \
 && install -d -m 1777 /image/tmp /image/work

FROM scratch
COPY --from=build /image /
WORKDIR /work
USER 65532:65532
ENTRYPOINT ["/usr/local/bin/dsc"]
