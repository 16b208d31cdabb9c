//! The README's picture: the demo's first question, from the real screen, as SVG.

use std::fmt::Write;
use std::time::Duration;

use crate::pty::{ICICLE, Pty};

const SIZE: (u16, u16) = (104, 30);
/// A cell's width and height, and the margin, in pixels.
const CELL: (u32, u32) = (9, 19);
const MARGIN: u32 = 12;

#[test]
#[ignore = "rewrites assets/screen.svg; run it with `cargo test --test terminal -- --ignored`"]
fn picture() {
    let home = tempfile::tempdir().unwrap();
    let mut pty = Pty::run(&[ICICLE], home.path(), SIZE);
    pty.shows("Start here").send(crate::START).shows("Question 1").send("j");
    while pty.read(Duration::from_secs(1)) {}
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/assets/screen.svg"),
        svg(pty.emulator.screen()).unwrap(),
    )
    .unwrap();
}

/// A colour of the 256-colour palette's cube or greys, which are all that the dark theme uses.
fn colour(colour: vt100::Color) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        vt100::Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        vt100::Color::Idx(cube @ 16..) => {
            [(cube - 16) / 36, (cube - 16) / 6 % 6, (cube - 16) % 6].map(level)
        }
        other => panic!("{other:?} depends on the terminal"),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A border is drawn as a path from the cell's middle, since fonts leave gaps between its pieces.
fn stroke(symbol: &str) -> Option<(&'static str, u32)> {
    let shape = |shapes: &str| shapes.chars().position(|shape| symbol.starts_with(shape));
    let paths = [
        "m-4.5 0h9",
        "m0 -9.5v19",
        "m0 9.5v-9.5h4.5",
        "m0 9.5v-9.5h-4.5",
        "m0 -9.5v9.5h4.5",
        "m0 -9.5v9.5h-4.5",
    ];
    shape("─│╭╮╰╯").map(|at| (paths[at], 1)).or(shape("━┃┏┓┗┛").map(|at| (paths[at], 2)))
}

fn svg(screen: &vt100::Screen) -> Result<String, std::fmt::Error> {
    let (width, height) =
        (u32::from(SIZE.0) * CELL.0 + 2 * MARGIN, u32::from(SIZE.1) * CELL.1 + 2 * MARGIN);
    let ground = screen.cell(0, 0).unwrap().bgcolor();
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' font-size='15' \
         font-family='ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace' xml:space='preserve'>\n\
         <title>Icicle asks its first question about a sketch</title>\n\
         <rect width='100%' height='100%' rx='8' fill='{}'/>\n",
        colour(ground)
    );
    let manner = |cell: &vt100::Cell| {
        (
            cell.fgcolor(),
            cell.bgcolor(),
            cell.bold(),
            cell.underline(),
            stroke(&cell.contents()).map(|(_, weight)| weight),
        )
    };
    for row in 0..SIZE.1 {
        let cells: Vec<_> = (0..SIZE.0).filter_map(|column| screen.cell(row, column)).collect();
        let (mut x, y) = (MARGIN, MARGIN + u32::from(row) * CELL.1);
        for run in cells.chunk_by(|a, b| manner(a) == manner(b)) {
            let (ink, paper, bold, underlined, weight) = manner(run[0]);
            let (ink, length) = (colour(ink), run.len() as u32 * CELL.0);
            let placed = run
                .iter()
                .zip((x..).step_by(CELL.0 as usize))
                .map(|(cell, x)| (cell.contents(), x));
            let placed: Vec<_> = placed.filter(|(symbol, _)| !symbol.trim().is_empty()).collect();
            if paper != ground {
                writeln!(
                    svg,
                    "<rect x='{x}' y='{y}' width='{length}' height='{}' fill='{}'/>",
                    CELL.1,
                    colour(paper)
                )?;
            }
            if underlined {
                writeln!(svg, "<path d='M{x} {}.5h{length}' stroke='{ink}'/>", y + 17)?;
            }
            if let Some(weight) = weight {
                let piece = |(symbol, x): &(String, u32)| {
                    Some(format!("M{}.5 {}.5{}", x + 4, y + 9, stroke(symbol)?.0))
                };
                let path: String = placed.iter().filter_map(piece).collect();
                writeln!(
                    svg,
                    "<path d='{path}' fill='none' stroke='{ink}' stroke-width='{weight}'/>"
                )?;
            } else if !placed.is_empty() {
                let text: String = placed
                    .iter()
                    .map(|(symbol, _)| symbol.replace('&', "&amp;").replace('<', "&lt;"))
                    .collect();
                let places =
                    placed.iter().map(|(_, x)| x.to_string()).collect::<Vec<_>>().join(" ");
                let bold = if bold { " font-weight='bold'" } else { "" };
                writeln!(
                    svg,
                    "<text x='{places}' y='{}' fill='{ink}'{bold}>{text}</text>",
                    y + 14
                )?;
            }
            x += length;
        }
    }
    Ok(svg + "</svg>\n")
}
