//! A line plot with a logarithmic y axis, as SVG.

use std::error::Error;

use plotters::prelude::*;

/// Colours that stay apart for readers who are colour-blind (Okabe and Ito).
const COLOURS: [RGBColor; 7] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// A name, and points (x, error).
pub type Series = (String, Vec<(f64, f64)>);

/// Plots ‖X − X̂‖₂ against x. `x_label` spells a tick.
pub fn errors(
    path: &str,
    x_title: &str,
    x_label: fn(&f64) -> String,
    series: &[Series],
) -> Result<(), Box<dyn Error>> {
    let points = || series.iter().flat_map(|(_, points)| points);
    let range = |of: fn(&(f64, f64)) -> f64| {
        points().map(of).fold(f64::MAX, f64::min).floor()
            ..points().map(of).fold(f64::MIN, f64::max).ceil() + 0.01
    };
    let height = |point: &(f64, f64)| point.1.max(1e-17).log10();

    let area = SVGBackend::new(path, (900, 460)).into_drawing_area();
    area.fill(&WHITE)?;
    let (left, right) = area.split_horizontally(660);
    let mut chart = ChartBuilder::on(&left)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(range(|point| point.0), range(height))?;
    (chart.configure_mesh().max_light_lines(0).label_style(("sans-serif", 16)))
        .x_desc(x_title)
        .x_label_formatter(&x_label)
        .y_desc("true error of the eigenvectors")
        .y_label_formatter(&|y| format!("1e{y:.0}"))
        .draw()?;
    for (((name, points), colour), y) in
        series.iter().zip(COLOURS.iter().cycle()).zip((30..).step_by(24))
    {
        let points = points.iter().map(|point| (point.0, height(point)));
        chart
            .draw_series(LineSeries::new(points, colour.stroke_width(2).filled()).point_size(3))?;
        right.draw(&PathElement::new([(0, y), (24, y)], colour.stroke_width(3)))?;
        right.draw(&Text::new(name.as_str(), (32, y - 6), ("sans-serif", 16)))?;
    }
    Ok(area.present()?)
}
