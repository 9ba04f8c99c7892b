//! The chart of `docs/performance.md`: times as multiples of C's, on a logarithmic scale.

const WIDTH: f64 = 720.0;
const LEFT: f64 = 130.0;
const RIGHT: f64 = 50.0;
const TOP: f64 = 64.0;
const BAR_HEIGHT: f64 = 12.0;
const GAP: f64 = 8.0;
const AMBIT: &str = "#1f6fb2";
const RUST: &str = "#d9822b";

pub struct Bar<'a> {
    pub name: &'a str,
    pub ambit: f64,
    pub rust: Option<f64>,
}

impl Bar<'_> {
    fn ratios(&self) -> impl Iterator<Item = (f64, &'static str)> {
        [(self.ambit, AMBIT)].into_iter().chain(self.rust.map(|ratio| (ratio, RUST)))
    }
}

/// The axis runs between two powers of two.
struct Scale {
    lowest: i32,
    highest: i32,
}

impl Scale {
    fn around(bars: &[Bar]) -> Self {
        let exponents = || bars.iter().flat_map(Bar::ratios).map(|(ratio, _)| ratio.log2());
        // A label fits between the lowest bar and the names.
        let lowest = (exponents().fold(0.0, f64::min) - 0.4).floor() as i32;
        Scale { lowest, highest: exponents().fold(1.0, f64::max).ceil() as i32 }
    }

    fn x(&self, ratio: f64) -> f64 {
        let share = (ratio.log2() - f64::from(self.lowest)) / f64::from(self.highest - self.lowest);
        LEFT + share * (WIDTH - LEFT - RIGHT)
    }
}

pub fn svg(bars: &[Bar]) -> String {
    let scale = Scale::around(bars);
    let (mut rows, mut y) = (String::new(), TOP);
    for bar in bars {
        rows += &text(LEFT - 12.0, y + 10.0, "end", "#222", bar.name);
        for (ratio, colour) in bar.ratios() {
            rows += &labelled_bar(&scale, y, ratio, colour);
            y += BAR_HEIGHT;
        }
        y += GAP;
    }
    let grid: String = (scale.lowest..=scale.highest).map(|at| grid_line(&scale, at, y)).collect();
    let legend = text(16.0, 24.0, "start", "#222", "Time as a multiple of C's (less is better)")
        + &text(WIDTH - 230.0, 24.0, "start", AMBIT, "■ Ambit")
        + &text(WIDTH - 170.0, 24.0, "start", RUST, "■ Rust, overflow checks");
    let height = y + GAP;
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
         font-family='sans-serif' font-size='12'>\n\
         <rect width='100%' height='100%' fill='white'/>\n{legend}{grid}{rows}</svg>\n"
    )
}

fn labelled_bar(scale: &Scale, y: f64, ratio: f64, colour: &str) -> String {
    let (one, end) = (scale.x(1.0), scale.x(ratio));
    let (x, width, height) = (one.min(end), (end - one).abs().max(1.0), BAR_HEIGHT - 1.0);
    let (label_x, anchor) = if ratio < 1.0 { (end - 4.0, "end") } else { (end + 4.0, "start") };
    format!("<rect x='{x:.1}' y='{y}' width='{width:.1}' height='{height}' fill='{colour}'/>\n")
        + &text(label_x, y + 10.0, anchor, colour, &format!("{ratio:.2}"))
}

fn grid_line(scale: &Scale, exponent: i32, bottom: f64) -> String {
    let ratio = 2f64.powi(exponent);
    let (x, top, colour) = (scale.x(ratio), TOP - GAP, if exponent == 0 { "#222" } else { "#ddd" });
    format!("<path d='M{x:.1} {top}V{bottom}' stroke='{colour}'/>\n")
        + &text(x, top - 4.0, "middle", "#555", &ratio.to_string())
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, words: &str) -> String {
    format!("<text x='{x:.1}' y='{y}' text-anchor='{anchor}' fill='{colour}'>{words}</text>\n")
}
