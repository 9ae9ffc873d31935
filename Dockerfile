# The asymkv command on a trimmed Java runtime. See docs/deploy.md.

# Needs Maven and JDK 25.
ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-25
# Needs glibc, bash, coreutils, grep and sed.
ARG RUNTIME_IMAGE=debian:13-slim

FROM ${BUILD_IMAGE} AS build
# The modules that jdeps finds in the jars, and jdk.charsets for "import --encoding". Libraries also
# name java.compiler, java.desktop and jdk.jfr, for features that are not used here.
RUN jlink --output /opt/java/runtime --compress zip-6 --strip-java-debug-attributes \
      --no-header-files --no-man-pages \
      --add-modules java.logging,java.management,java.naming,java.security.jgss,java.security.sasl \
      --add-modules java.sql,jdk.charsets,jdk.httpserver,jdk.management,jdk.nio.mapmode,jdk.unsupported \
 && /opt/java/runtime/bin/java -Xshare:dump >/dev/null
# A container that comes back may have a new address, and Java would remember the old for 30 s.
RUN printf '%s\n' networkaddress.cache.ttl=1 networkaddress.cache.negative.ttl=1 \
      >>/opt/java/runtime/conf/security/java.security

WORKDIR /source
COPY . .
RUN mvn -B -q -pl cli -am -Dmaven.test.skip=true package \
 && install -D -m 755 -t /opt/asymkv/bin bin/asymkv \
 && install -m 644 -t /opt/asymkv/bin bin/jdk.sh \
 && install -m 644 -t /opt/asymkv LICENSE \
 && install -D -m 644 -t /opt/asymkv/lib cli/target/lib/*.jar cli/target/asymkv-*[0-9].jar
# Runs a small cluster on the trimmed runtime, and archives its classes so that starts are quicker.
RUN /opt/java/runtime/bin/java --enable-native-access=ALL-UNNAMED -Xlog:disable \
      -XX:ArchiveClassesAtExit=/opt/asymkv/classes.jsa -cp '/opt/asymkv/lib/*' \
      io.asymkv.cli.ClassPreloader /tmp/rehearsal >/dev/null \
 && rm -r /tmp/rehearsal

FROM ${RUNTIME_IMAGE}
# Further Debian packages, such as those for RDMA and persistent memory.
ARG PACKAGES=
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update && apt-get install -y --no-install-recommends $PACKAGES \
      && rm -r /var/lib/apt/lists/*; \
    fi \
 && echo 'asymkv:x:10001:10001::/data:/usr/sbin/nologin' >>/etc/passwd \
 && echo 'asymkv:x:10001:' >>/etc/group \
 && install -d -o 10001 -g 10001 /data
COPY --from=build /opt/java/runtime /opt/java/runtime
COPY --from=build /opt/asymkv /opt/asymkv
ENV JAVA_HOME=/opt/java/runtime PATH=/opt/asymkv/bin:$PATH LANG=C.UTF-8 ASYMKV_DIR=/data
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["asymkv"]
CMD ["--help"]
