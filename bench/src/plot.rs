//! The plot of growth, as SVG.

/// A family, and for each size its proving seconds, checking seconds and certificate bytes.
pub type Series = (&'static str, Vec<(usize, [f64; 3])>);

const TITLES: [&str; 3] = ["proving (ms)", "checking (ms)", "certificate (kB)"];
const SCALES: [f64; 3] = [1e3, 1e3, 1e-3];
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

/// Three panels with logarithmic axes, on which linear growth climbs one line for each column.
pub fn growth(series: &[Series]) -> String {
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 840 330' font-family='sans-serif' \
         font-size='12'>\n<rect width='840' height='330' fill='white'/>\n",
    );
    for (panel, title) in TITLES.into_iter().enumerate() {
        let left = 70.0 + 275.0 * panel as f64;
        let height = |point: &(usize, [f64; 3])| (point.1[panel] * SCALES[panel]).log10();
        let heights = || series.iter().flat_map(|(_, points)| points).map(height);
        let (low, high) =
            (heights().fold(f64::MAX, f64::min).floor(), heights().fold(f64::MIN, f64::max).ceil());
        let x = |size: usize| left + 90.0 * (size as f64 / 200.0).log10();
        let y = |height: f64| 260.0 - 220.0 * (height - low) / (high - low);
        svg += &format!("<text x='{left}' y='22' font-weight='bold'>{title}</text>\n");
        for decade in low as i32..=high as i32 {
            let (y, label, end) = (y(decade.into()), 10f64.powi(decade), left - 8.0);
            svg += &format!("<path d='M{left} {y:.0}h180' stroke='#ddd'/>");
            svg += &format!("<text x='{end}' y='{y:.0}' dy='4' text-anchor='end'>{label}</text>\n");
        }
        for &(size, _) in &series[0].1 {
            svg += &format!(
                "<text x='{:.0}' y='280' text-anchor='middle'>N = {size}</text>\n",
                x(size)
            );
        }
        for ((_, points), colour) in series.iter().zip(COLOURS) {
            let points: String =
                points.iter().map(|it| format!("{:.0},{:.0} ", x(it.0), y(height(it)))).collect();
            svg += &format!(
                "<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='2'/>\n"
            );
        }
    }
    for (position, ((name, _), colour)) in series.iter().zip(COLOURS).enumerate() {
        let x = 70 + 125 * position;
        svg += &format!("<path d='M{x} 310h18' stroke='{colour}' stroke-width='3'/>");
        svg += &format!("<text x='{x}' y='314' dx='24'>{name}</text>\n");
    }
    svg + "</svg>\n"
}
