<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.asymkv</groupId>
    <artifactId>asymkv-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>asymkv-rdma</artifactId>
  <description>The RDMA fabric, on DiSNI's verbs API.</description>

  <dependencies>
    <dependency>
      <groupId>io.asymkv</groupId>
      <artifactId>asymkv-common</artifactId>
      <version>${project.version}</version>
    </dependency>
    <!-- The verbs API needs neither DiSNI's log4j 1 binding nor its parser for options. -->
    <dependency>
      <groupId>com.ibm.disni</groupId>
      <artifactId>disni</artifactId>
      <version>2.1</version>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- DiSNI stays on the class path. -->
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <compilerArgs combine.children="append">
                <arg>--add-reads=io.asymkv.rdma=ALL-UNNAMED</arg>
              </compilerArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
