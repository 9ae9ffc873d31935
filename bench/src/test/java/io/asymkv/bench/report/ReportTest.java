package io.asymkv.bench.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.asymkv.bench.report.Ratio.Target;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.Writer;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

class ReportTest {
  private final Report report = new Report(new PrintWriter(Writer.nullWriter()));

  private void add(String work, double ours, double theirs, Target target) {
    report.add(new Ratio(work, Figure.count("We", ours), Figure.count("They", theirs), target));
  }

  @Test
  void winsAndLossesStandBesideTheirTargets() {
    add("Win", 3000, 1500, Target.atLeast(2));
    add("Loss", 1, 2, Target.atLeast(1.2));
    add("Slow", 14, 10, Target.atMost(1.3));
    assertThat(report.markdown())
        .isEqualTo(
            """
            | Work | Measured  | Against     | Ratio | Target | Met    |
            | ---- | --------- | ----------- | ----- | ------ | ------ |
            | Win  | We: 3,000 | They: 1,500 | 2.00  | ≥ 2    | yes    |
            | Loss | We: 1.00  | They: 2.00  | 0.50  | ≥ 1.2  | **no** |
            | Slow | We: 14.0  | They: 10.0  | 1.40  | ≤ 1.3  | **no** |
            """);
  }

  @Test
  void aLossIsDrawnAsLongAsTheSameWinButToTheLeft() throws Exception {
    add("Win <&>", 4, 1, Target.atLeast(2));
    add("Loss", 1, 4, Target.atLeast(2));
    NodeList boxes =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new InputSource(new StringReader(report.svg())))
            .getElementsByTagName("rect");
    Element win = (Element) boxes.item(1);
    Element loss = (Element) boxes.item(2);
    assertThat(number(loss, "width")).isPositive().isEqualTo(number(win, "width"));
    assertThat(number(loss, "x") + number(loss, "width")).isEqualTo(number(win, "x"));
    assertThat(loss.getAttribute("fill")).isNotEqualTo(win.getAttribute("fill"));
  }

  private static double number(Element element, String attribute) {
    return Double.parseDouble(element.getAttribute(attribute));
  }
}
