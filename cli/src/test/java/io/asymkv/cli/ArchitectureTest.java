package io.asymkv.cli;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.assignableTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.conditions.ArchConditions.onlyHaveDependenciesWhere;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import io.asymkv.Batch;
import io.asymkv.StoreException;
import io.asymkv.format.Limits;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Which way modules and packages may depend on each other. */
class ArchitectureTest {
  /** What each module may see besides itself. */
  private static final Map<String, Set<String>> MODULES =
      Map.of(
          "common", Set.of(),
          "backend", Set.of("common"),
          "mirror", Set.of("common", "backend"),
          "frontend", Set.of("common"),
          "micrometer", Set.of("common"),
          "rdma", Set.of("common"),
          "gateway", Set.of("common", "frontend"),
          "cli",
              Set.of("common", "micrometer", "backend", "mirror", "frontend", "rdma", "gateway"));

  private static final Pattern MODULE_IN_PATH =
      Pattern.compile(".*/(?:(\\w+)/target/classes/|asymkv-(\\w+)-[^/]*\\.jar!)");

  private static final DescribedPredicate<JavaClass> ERRORS = assignableTo(StoreException.class);
  private static final DescribedPredicate<JavaClass> SDK =
      resideInAnyPackage("io.asymkv", "io.asymkv.structure");
  private static final DescribedPredicate<JavaClass> FOREIGN =
      resideOutsideOfPackage("io.asymkv..");

  /** The errors share the SDK's package, but lie below everything else. */
  private static final SliceAssignment PACKAGES =
      new SliceAssignment() {
        @Override
        public SliceIdentifier getIdentifierOf(JavaClass type) {
          return FOREIGN.test(type)
              ? SliceIdentifier.ignore()
              : SliceIdentifier.of(
                  ERRORS.test(type) && type.getPackageName().equals("io.asymkv")
                      ? "errors"
                      : type.getPackageName());
        }

        @Override
        public String getDescription() {
          return "packages";
        }
      };

  enum Rule {
    MODULES_POINT_ONE_WAY,
    INDEXES_SEE_ONLY_MEMORY,
    STORE_COMMANDS_SEE_ONLY_THE_SDK,
    GATEWAY_SEES_ONLY_THE_SDK,
    ONLY_FRONT_ENDS_SEE_THE_SDK,
    NO_PACKAGE_CYCLES,
    PACKAGES_ARE_NAMED_FOR_THEIR_JOB,
    NO_JDK_INTERNALS;

    ArchRule get() {
      return switch (this) {
        case MODULES_POINT_ONE_WAY ->
            classes()
                .should(
                    onlyHaveDependenciesWhere(
                        describe("the module may see the other", ArchitectureTest::isAllowed)));
        case INDEXES_SEE_ONLY_MEMORY ->
            classes()
                .that()
                .resideInAnyPackage("io.asymkv.index..", "io.asymkv.structure..")
                .should()
                .onlyDependOnClassesThat(
                    resideInAnyPackage(
                            "io.asymkv.index..",
                            "io.asymkv.structure..",
                            "java..",
                            "org.jspecify..")
                        .or(ERRORS));
        case STORE_COMMANDS_SEE_ONLY_THE_SDK ->
            classes()
                .that()
                .resideInAPackage("io.asymkv.cli.store")
                .should()
                .onlyDependOnClassesThat(
                    resideInAnyPackage("io.asymkv", "io.asymkv.format", "io.asymkv.cli..")
                        .or(FOREIGN));
        case GATEWAY_SEES_ONLY_THE_SDK ->
            classes()
                .that()
                .resideInAPackage("io.asymkv.gateway..")
                .should()
                .onlyDependOnClassesThat(
                    resideInAnyPackage("io.asymkv", "io.asymkv.gateway..").or(FOREIGN));
        case ONLY_FRONT_ENDS_SEE_THE_SDK ->
            noClasses()
                .that(describe("lie below the SDK or beside it", ArchitectureTest::isBelowTheSdk))
                .should()
                .dependOnClassesThat(SDK.and(not(ERRORS)));
        case NO_PACKAGE_CYCLES -> slices().assignedFrom(PACKAGES).should().beFreeOfCycles();
        case PACKAGES_ARE_NAMED_FOR_THEIR_JOB ->
            noClasses()
                .should()
                .resideInAnyPackage(
                    "io.asymkv..util..",
                    "io.asymkv..utils..",
                    "io.asymkv..impl..",
                    "io.asymkv..manager..");
        case NO_JDK_INTERNALS ->
            noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("sun..", "jdk.internal..");
      };
    }
  }

  private static JavaClasses product;

  @BeforeAll
  static void readTheProduct() {
    // Reading the classes of the JDK and of libraries as well would take most of the time.
    ArchConfiguration.get()
        .setProperty(
            "classResolver",
            "com.tngtech.archunit.core.importer.resolvers.SelectedClassResolverFromClasspath");
    ArchConfiguration.get().setProperty("classResolver.args", "io.asymkv");
    product =
        new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .withImportOption(location -> !location.contains("-tests.jar"))
            .importPackages("io.asymkv");
  }

  @Test
  void everyClassBelongsToAKnownModule() {
    assertThat(product.stream().map(ArchitectureTest::module).distinct())
        .contains("common", "backend", "frontend", "cli")
        .isSubsetOf(MODULES.keySet());
  }

  @Test
  void noPackageIsSplitOverModules() {
    assertThat(
            product.stream()
                .collect(
                    groupingBy(
                        JavaClass::getPackageName, mapping(ArchitectureTest::module, toSet()))))
        .allSatisfy((name, modules) -> assertThat(modules).as(name).hasSize(1));
  }

  @ParameterizedTest
  @EnumSource
  void theProductKeepsTo(Rule rule) {
    rule.get().check(product);
  }

  @ParameterizedTest
  @CsvSource({
    "MODULES_POINT_ONE_WAY, backend, io.asymkv.backend.pool, io.asymkv.frontend.sdk.Client",
    "ONLY_FRONT_ENDS_SEE_THE_SDK, backend, io.asymkv.backend.pool, io.asymkv.Table",
    "ONLY_FRONT_ENDS_SEE_THE_SDK, backend, io.asymkv.backend.pool, io.asymkv.structure.Memory",
    "INDEXES_SEE_ONLY_MEMORY, frontend, io.asymkv.index.btree, io.asymkv.host.Host",
    "STORE_COMMANDS_SEE_ONLY_THE_SDK, cli, io.asymkv.cli.store, io.asymkv.structure.Memory",
    "GATEWAY_SEES_ONLY_THE_SDK, gateway, io.asymkv.gateway.resp, io.asymkv.format.Limits",
    "NO_PACKAGE_CYCLES, common, io.asymkv.format, io.asymkv.Batch",
    "PACKAGES_ARE_NAMED_FOR_THEIR_JOB, common, io.asymkv.util, java.lang.String",
    "NO_JDK_INTERNALS, common, io.asymkv.format, sun.misc.Unsafe"
  })
  void aPlantedViolationIsCaught(
      Rule rule, String module, String inPackage, String uses, @TempDir Path directory)
      throws IOException {
    Path classes = directory.resolve(module).resolve("target/classes");
    Sources.compile(classes, "package %s; class Planted { %s field; }".formatted(inPackage, uses));
    // Batch uses Limits, which is the other half of the planted cycle.
    JavaClasses planted =
        new ClassFileImporter()
            .importUrls(
                List.of(
                    classes.toUri().toURL(),
                    Batch.class.getResource("Batch.class"),
                    Limits.class.getResource("Limits.class")));
    assertThat(rule.get().evaluate(planted).getFailureReport().toString()).contains("Planted");
  }

  private static boolean isAllowed(Dependency dependency) {
    JavaClass target = dependency.getTargetClass().getBaseComponentType();
    if (FOREIGN.test(target) || target.isPrimitive()) {
      return true;
    }
    String from = module(dependency.getOriginClass());
    return from.equals(module(target)) || MODULES.get(from).contains(module(target));
  }

  private static boolean isBelowTheSdk(JavaClass type) {
    return !SDK.test(type) && Set.of("common", "backend", "mirror", "rdma").contains(module(type));
  }

  private static String module(JavaClass type) {
    Matcher path = MODULE_IN_PATH.matcher(type.getSource().orElseThrow().getUri().toString());
    assertThat(path.lookingAt()).as("the module of %s is known", type).isTrue();
    return path.group(1) != null ? path.group(1) : path.group(2);
  }
}
