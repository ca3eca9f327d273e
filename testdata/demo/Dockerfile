FROM scratch
COPY fsop /bin/fsop
COPY app/ /app/
COPY --chown=1000:1000 config.json /etc/app/config.json
RUN ["/bin/fsop", "mkdir","/data", "write","/data/a","one", "link","/data/b","/data/a", "symlink","/data/c","/data/a", "write","/data/token","t1", "write","/data/ping","p", "cap","/data/ping","128", "write","/data/su","s", "chmod","/data/su","4755", "mkdir","/old", "write","/old/x","x"]
RUN ["/bin/fsop", "rm","/data/token", "rm","/old/x", "rmdir","/old", "mkdir","/old", "write","/old/y","y"]
ENV MODE=prod
LABEL org.example.name=demo
EXPOSE 8080
WORKDIR /app
USER 1000
ENTRYPOINT ["/bin/fsop"]
