//! Draws a profile as a flame graph, in an SVG file that needs no script.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use tercet_vm::{Activity, Place, Profile};

const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
/// The height of the title and the key.
const TOP: usize = 56;
const ROW: usize = 18;
/// The width of a character of the labels' font, at most.
const CHARACTER: f64 = 7.3;
/// Narrower frames are left out.
const NARROWEST: f64 = 0.5;

/// Each activity's name in the key, and its colour as red, green and blue.
const KEY: [(Activity, &str, [u8; 3]); 4] = [
    (Activity::Bytecode, "procedure", [245, 160, 80]),
    (Activity::Primitive, "primitive", [140, 200, 120]),
    (Activity::Collector, "collector", [130, 175, 235]),
    (Activity::Compiler, "JIT", [200, 160, 225]),
];

/// The ticks under one path of calls, and the calls that extend it, by name.
#[derive(Default)]
struct Node<'a> {
    ticks: usize,
    callees: BTreeMap<(&'a str, usize), Node<'a>>,
}

/// A box of the graph. `start` counts the ticks to its left.
struct Bar<'a> {
    place: &'a Place,
    level: usize,
    start: usize,
    ticks: usize,
}

/// Its `Display` is the file.
pub struct FlameGraph<'a> {
    title: &'a str,
    ticks: usize,
    bars: Vec<Bar<'a>>,
}

impl<'a> FlameGraph<'a> {
    pub fn new(profile: &'a Profile, title: &'a str) -> FlameGraph<'a> {
        let mut root = Node::default();
        for (stack, ticks) in &profile.stacks {
            let mut node = &mut root;
            for &place in stack {
                node = node.callees.entry((&profile.places[place].name, place)).or_default();
                node.ticks += ticks;
            }
        }
        let mut graph = FlameGraph { title, ticks: profile.ticks(), bars: Vec::new() };
        graph.lay_out(&profile.places, &root, 0, 0);
        graph
    }

    fn lay_out(&mut self, places: &'a [Place], node: &Node, level: usize, mut start: usize) {
        for (&(_, place), callee @ &Node { ticks, .. }) in &node.callees {
            if self.width_of(ticks) >= NARROWEST {
                self.bars.push(Bar { place: &places[place], level, start, ticks });
                self.lay_out(places, callee, level + 1, start);
            }
            start += ticks;
        }
    }

    fn width_of(&self, ticks: usize) -> f64 {
        (WIDTH - 2.0 * MARGIN) * ticks as f64 / self.ticks as f64
    }

    fn draw(&self, f: &mut fmt::Formatter, bar: &Bar, y: usize) -> fmt::Result {
        let Bar { place, ticks, .. } = *bar;
        let (x, width) = (MARGIN + self.width_of(bar.start), self.width_of(ticks));
        let (text, share) = (place.to_string(), 100.0 * ticks as f64 / self.ticks as f64);
        write!(f, "<g><title>{}: {ticks} samples, {share:.1}%</title>", Escaped(&text))?;
        rectangle(f, (x, y), (width, ROW - 1), colour_of(place))?;
        if let Some(label) = label(place, ((width - 6.0) / CHARACTER) as usize) {
            write!(f, r#"<text x="{:.1}" y="{}">{}</text>"#, x + 3.0, y + 13, Escaped(&label))?;
        }
        writeln!(f, "</g>")
    }
}

impl Display for FlameGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let levels = self.bars.iter().map(|bar| bar.level + 1).max().unwrap_or(0);
        let height = TOP + levels * ROW + MARGIN as usize;
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" "#)?;
        writeln!(f, r#"viewBox="0 0 {WIDTH} {height}" font-family="monospace" font-size="12">"#)?;
        writeln!(f, "<style>g:hover rect {{ stroke: black }}</style>")?;
        writeln!(f, r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#)?;
        let (title, ticks) = (Escaped(self.title), self.ticks);
        writeln!(f, r#"<text x="{MARGIN}" y="22" font-size="16">{title}: {ticks} samples</text>"#)?;
        for (index, (_, name, colour)) in KEY.into_iter().enumerate() {
            let x = MARGIN + 110.0 * index as f64;
            rectangle(f, (x, 32), (12.0, 12), colour)?;
            writeln!(f, r#"<text x="{}" y="42">{name}</text>"#, x + 17.0)?;
        }
        for bar in &self.bars {
            self.draw(f, bar, TOP + (levels - 1 - bar.level) * ROW)?;
        }
        writeln!(f, "</svg>")
    }
}

fn rectangle(
    f: &mut fmt::Formatter,
    (x, y): (f64, usize),
    (width, height): (f64, usize),
    [red, green, blue]: [u8; 3],
) -> fmt::Result {
    write!(f, r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{height}" "#)?;
    write!(f, r##"fill="#{red:02x}{green:02x}{blue:02x}" stroke="white" stroke-width="0.5"/>"##)
}

/// Its activity's colour, in a shade that is the same wherever the name appears.
fn colour_of(place: &Place) -> [u8; 3] {
    let [red, green, blue] = KEY.iter().find(|it| it.0 == place.activity).map_or([0; 3], |it| it.2);
    let shade = place.name.bytes().fold(0u8, |hash, byte| hash.wrapping_mul(31) ^ byte) % 50;
    [red, green - 10 + shade, blue]
}

/// As much as says which place this is in `room` characters.
fn label(place: &Place, room: usize) -> Option<String> {
    let folderless =
        |(file, line): &(String, u32)| (file.rsplit('/').next().unwrap_or(file).to_owned(), *line);
    let sources = [place.source.as_ref().map(folderless), None];
    let texts = sources.map(|source| Place { source, ..place.clone() }.to_string());
    let whole = texts.iter().find(|text| text.chars().count() <= room).cloned();
    whole.or_else(|| (room >= 3).then(|| texts[1].chars().take(room - 1).chain(['…']).collect()))
}

/// Text from a program, which must stay text.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            // XML has no way to write these.
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => f.write_str("\u{FFFD}"),
            _ => write!(f, "{c}"),
        })
    }
}
