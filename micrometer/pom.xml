<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.asymkv</groupId>
    <artifactId>asymkv-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>asymkv-micrometer</artifactId>
  <description>The SDK's metrics, for programs that have Micrometer.</description>

  <dependencies>
    <dependency>
      <groupId>io.asymkv</groupId>
      <artifactId>asymkv-common</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <optional>true</optional>
    </dependency>
  </dependencies>
</project>
