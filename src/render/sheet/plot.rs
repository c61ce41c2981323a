//! Curves over one variable, for pgfplots and as SVG.

use itertools::{Itertools, MinMaxResult};

use super::blocks::Inline;

/// Told apart by colour-blind readers too, and by their dashes in print.
const COLOURS: [&str; 6] = ["0072B2", "D55E00", "009E73", "000000", "CC79A7", "E69F00"];
const DASHES: [(&str, &str); 4] = [
    ("solid", "none"),
    ("dashed", "7 4"),
    ("dashdotted", "7 3 1 3"),
    ("dotted", "2 3"),
];

pub(super) struct Plot {
    /// The variable, and then each curve.
    pub(super) labels: Vec<Inline>,
    pub(super) rows: Vec<Vec<String>>,
}

/// Round marks that enclose the values.
fn ticks(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (low, high) = match values.minmax() {
        MinMaxResult::MinMax(low, high) if high - low > 1e-9 * high.abs() => (low, high),
        MinMaxResult::MinMax(only, _) | MinMaxResult::OneElement(only) => {
            (only - only.abs().max(1.0), only + only.abs().max(1.0))
        }
        MinMaxResult::NoElements => (0.0, 1.0),
    };
    let unit = libm::exp10(libm::log10((high - low) / 6.0).floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|size| size * unit)
        .find(|step| (high - low) / step <= 7.0)
        .unwrap_or(10.0 * unit);
    ((low / step + 1e-9).floor() as i64..=(high / step - 1e-9).ceil() as i64)
        .map(|count| count as f64 * step)
        .collect()
}

fn mark(value: f64) -> String {
    format!("{value:.9}")
        .trim_end_matches('0')
        .trim_end_matches('.')
        .replace('-', "−")
}

impl Plot {
    pub(super) fn new(labels: Vec<Inline>, rows: &[Vec<String>]) -> Self {
        Self {
            labels,
            rows: rows.to_vec(),
        }
    }

    /// The points of a curve at which it is defined.
    fn curve(&self, column: usize) -> impl Iterator<Item = (f64, f64)> {
        let number = |text: &str| {
            crate::input::parse_number(text)
                .map(|number| number.to_f64())
                .filter(|number| number.is_finite())
        };
        self.rows
            .iter()
            .filter_map(move |row| Some((number(&row[0])?, number(&row[column])?)))
    }

    pub(super) fn pgfplots(&self, label: &dyn Fn(&Inline) -> String) -> String {
        let curves = (1..self.labels.len()).map(|column| {
            let colour = u32::from_str_radix(COLOURS[(column - 1) % 6], 16).unwrap_or(0).to_be_bytes();
            format!(
                "\\addplot[thick, {}, color={{rgb,255:red,{};green,{};blue,{}}}] coordinates {{{}}};\n\\addlegendentry{{{}}}",
                DASHES[(column - 1) % 4].0, colour[1], colour[2], colour[3],
                self.curve(column).map(|(x, y)| format!("({x},{y})")).join(" "),
                label(&self.labels[column]),
            )
        });
        format!(
            "\\par\\smallskip\\noindent\\adjustbox{{max width=\\linewidth}}{{\\begin{{tikzpicture}}\n\\begin{{axis}}[width=11cm, height=6.5cm, xlabel={{{}}}, grid=major, \
             grid style={{black!12}}, enlarge x limits=false, scaled ticks=false, tick label style={{font=\\small, /pgf/number format/fixed, /pgf/number format/precision=6, /pgf/number format/1000 sep={{\\,}}}}, \
             legend style={{at={{(0.5,1.03)}}, anchor=south, draw=none, font=\\small}}, legend columns=3]\n{}\n\\end{{axis}}\n\\end{{tikzpicture}}}}\\par",
            label(&self.labels[0]),
            curves.format("\n"),
        )
    }

    pub(super) fn svg(&self, label: &dyn Fn(&Inline) -> String) -> String {
        let points = || (1..self.labels.len()).flat_map(|column| self.curve(column));
        let (across, up) = (
            ticks(points().map(|point| point.0)),
            ticks(points().map(|point| point.1)),
        );
        let share =
            |value: f64, ticks: &[f64]| (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0]);
        let (x, y) = (
            |value| 70.0 + 470.0 * share(value, &across),
            |value| 280.0 - 265.0 * share(value, &up),
        );
        let columns = across.iter().map(|tick| format!("<path d=\"M{0:.1} 15V280\" stroke=\"#ddd\"/><text x=\"{0:.1}\" y=\"298\" text-anchor=\"middle\">{1}</text>", x(*tick), mark(*tick)));
        let rows = up.iter().map(|tick| format!("<path d=\"M70 {0:.1}H540\" stroke=\"#ddd\"/><text x=\"63\" y=\"{0:.1}\" dy=\"4\" text-anchor=\"end\">{1}</text>", y(*tick), mark(*tick)));
        let stroke = |column: usize| {
            format!(
                "fill=\"none\" stroke=\"#{}\" stroke-width=\"2\" stroke-dasharray=\"{}\"",
                COLOURS[(column - 1) % 6],
                DASHES[(column - 1) % 4].1
            )
        };
        let curves = (1..self.labels.len()).map(|column| {
            format!(
                "<polyline {} points=\"{}\"/>",
                stroke(column),
                self.curve(column)
                    .map(|point| format!("{:.1},{:.1}", x(point.0), y(point.1)))
                    .join(" ")
            )
        });
        let mut legend = (1..self.labels.len()).map(|column| {
            format!(
                "<span><svg width=\"28\" height=\"8\"><path d=\"M0 4H28\" {}/></svg> {}</span>",
                stroke(column),
                label(&self.labels[column])
            )
        });
        format!(
            "<figure><svg viewBox=\"0 0 560 305\" width=\"560\" role=\"img\" aria-label=\"plot\">\n{}\n</svg><figcaption>{} against {}</figcaption></figure>",
            columns.chain(rows).chain(curves).join("\n"),
            legend.join(""),
            label(&self.labels[0]),
        )
    }
}
