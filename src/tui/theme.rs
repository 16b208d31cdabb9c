//! Colours from the configuration, and the styles made of them. Nothing is told by colour alone,
//! so the same styles work with none.

use ratatui::style::{Color, Modifier, Style, Stylize};
use serde::{Deserialize, Deserializer, de};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ThemeName {
    Dark,
    Light,
    None,
}

/// The `[theme]` table of the configuration.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Palettes {
    dark: Palette,
    light: Palette,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Palette {
    background: Colour,
    text: Colour,
    faint: Colour,
    border: Colour,
    accent: Colour,
    selection: Colour,
    keyword: Colour,
    literal: Colour,
    constraint: Colour,
    good: Colour,
    warning: Colour,
    error: Colour,
    holes: Vec<Colour>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Colour(Color);

impl<'de> Deserialize<'de> for Colour {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        name.parse().map(Self).map_err(|_| {
            de::Error::custom(format!(
                "`{name}` is not a colour; colours look like \"red\", \"75\" or \"#5fafff\""
            ))
        })
    }
}

/// The style of each kind of thing on the screen.
#[derive(Clone, Debug)]
pub struct Theme {
    pub name: ThemeName,
    pub base: Style,
    pub faint: Style,
    pub border: Style,
    pub accent: Style,
    /// The selected line or text.
    pub selection: Style,
    /// A value that matches a constant, a hint or a filter.
    pub matched: Style,
    pub keyword: Style,
    pub literal: Style,
    pub constraint: Style,
    pub good: Style,
    pub warning: Style,
    pub error: Style,
    holes: Vec<Style>,
}

impl Theme {
    pub fn new(name: ThemeName, palettes: &Palettes) -> Self {
        let palette = match name {
            ThemeName::Dark => &palettes.dark,
            ThemeName::Light => &palettes.light,
            ThemeName::None => &Palette::default(),
        };
        let plain = name == ThemeName::None;
        let ink = |colour: Colour| Style::new().fg(colour.0);
        let or_plain =
            |style: Style, modifier| if plain { style.add_modifier(modifier) } else { style };
        Self {
            name,
            base: ink(palette.text).bg(palette.background.0),
            faint: or_plain(ink(palette.faint), Modifier::DIM),
            border: or_plain(ink(palette.border), Modifier::DIM),
            accent: ink(palette.accent).bold(),
            selection: or_plain(Style::new().bg(palette.selection.0), Modifier::REVERSED),
            matched: ink(palette.good).bold().underlined(),
            keyword: or_plain(ink(palette.keyword), Modifier::BOLD),
            literal: ink(palette.literal),
            constraint: ink(palette.constraint).italic(),
            good: ink(palette.good),
            warning: ink(palette.warning),
            error: ink(palette.error),
            holes: palette.holes.iter().map(|&colour| ink(colour)).collect(),
        }
    }

    /// The style of the hole that comes at this position in its sketch.
    pub fn hole(&self, position: usize) -> Style {
        self.holes.get(position % self.holes.len().max(1)).copied().unwrap_or_default()
    }
}
