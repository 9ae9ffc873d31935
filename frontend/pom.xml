<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.asymkv</groupId>
    <artifactId>asymkv-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>asymkv-frontend</artifactId>
  <description>The SDK: indexes, cache, batching and allocator.</description>

  <dependencies>
    <dependency>
      <groupId>io.asymkv</groupId>
      <artifactId>asymkv-common</artifactId>
      <version>${project.version}</version>
    </dependency>
    <!-- It is part of the SDK, though nothing here calls it. -->
    <dependency>
      <groupId>io.asymkv</groupId>
      <artifactId>asymkv-micrometer</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.asymkv</groupId>
      <artifactId>asymkv-backend</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
