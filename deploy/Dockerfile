# deploy/build-image supplies the context: the static binary and an empty directory. There is no base image.
FROM scratch
COPY gainflow /gainflow
# A new volume takes its owner from the directory that it is mounted on.
COPY --chown=65532:65532 empty /data
COPY --chown=65532:65532 empty /tmp
USER 65532:65532
EXPOSE 7400-7403
ENTRYPOINT ["/gainflow"]
