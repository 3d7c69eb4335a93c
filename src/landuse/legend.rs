//! Which values of a layer's maps are one class, and what it is called.

use std::collections::BTreeMap;

use smol_str::{SmolStr, format_smolstr};

use crate::gis::classes::{Cell, Colour, MOST_CLASSES, Swatch};
use crate::model::{Error, Result, closest_word};

pub struct Legend {
    /// The user's names, by code or colour as [`spelling`] writes them.
    given: BTreeMap<SmolStr, SmolStr>,
    /// The names that the files bring, likewise.
    found: BTreeMap<SmolStr, SmolStr>,
    /// Whether colours tell classes apart, although some maps have codes too.
    by_colour: bool,
    pub names: Vec<SmolStr>,
    /// How each class was first seen.
    pub swatches: Vec<Swatch>,
}

impl Legend {
    /// `rasters` holds the values that each raster of the layer uses.
    pub fn new(given: BTreeMap<SmolStr, SmolStr>, rasters: &[&[Swatch]]) -> Self {
        let by_colour = codes_are_arbitrary(rasters);
        let mut legend = Self { given, found: BTreeMap::new(), by_colour, names: Vec::new(), swatches: Vec::new() };
        // Arbitrary codes mean what they do in the first map that has any.
        let first_coded = rasters.iter().position(|swatches| swatches.iter().any(|swatch| swatch.code.is_some()));
        for (number, swatches) in rasters.iter().enumerate() {
            for swatch in *swatches {
                let key = legend.key(swatch);
                let code = swatch.code.filter(|_| Some(number) == first_coded).map(code_text);
                let aliases = [code, swatch.colour.map(colour_text)];
                if let Some(name) = aliases.iter().flatten().find_map(|alias| legend.given.get(alias)).cloned() {
                    legend.given.entry(key.clone()).or_insert(name);
                }
                if let Some(category) = &swatch.category {
                    legend.found.entry(key).or_insert_with(|| category.into());
                }
            }
        }
        legend
    }

    fn key(&self, swatch: &Swatch) -> SmolStr {
        match swatch.colour.filter(|_| self.by_colour || swatch.code.is_none()) {
            Some(colour) => colour_text(colour),
            None => swatch.code.map(code_text).unwrap_or_default(),
        }
    }

    /// Turns `cells` from indices into `swatches` into classes of the layer.
    pub fn adopt(&mut self, swatches: &[Swatch], cells: &mut [Cell]) -> Result<()> {
        let class_of = |swatch: &Swatch| {
            let key = self.key(swatch);
            let name = self.given.get(&key).cloned().or_else(|| swatch.category.as_ref().map(SmolStr::new));
            let name = name.or_else(|| self.found.get(&key).cloned()).unwrap_or(key);
            self.class(name, swatch)
        };
        let classes = swatches.iter().map(class_of).collect::<Result<Vec<_>>>()?;
        cells.iter_mut().for_each(|cell| *cell = classes.get(usize::from(*cell)).copied().unwrap_or(*cell));
        Ok(())
    }

    /// The class of a polygon, whose field holds a name, a code or a colour.
    pub fn class_of_text(&mut self, text: &str) -> Result<Cell> {
        let colour = parse_colour(text);
        self.class(self.name_of(text), &Swatch { colour, ..Swatch::default() })
    }

    /// The class that `text` stands for. `None` if it is one of the user's names that no map uses.
    pub fn find(&self, text: &str) -> Result<Option<Cell>> {
        let name = self.name_of(text);
        let class = self.names.iter().position(|other| *other == name).map(|class| class as Cell);
        if class.is_some() || self.given.values().any(|given| *given == name) {
            return Ok(class);
        }
        let remedy = match closest_word(text, self.names.iter().map(SmolStr::as_str)) {
            Some(name) => format!("Did you mean \"{name}\"?"),
            None => format!("Its classes are: {}.", self.names.join(", ")),
        };
        Err(Error::new(format!("the layer has no class \"{text}\" to lock")).remedy(remedy))
    }

    /// The colour of each class: from the maps, or else the one that the user named it by.
    pub fn colours(&self) -> Vec<Option<Colour>> {
        let given = |name| self.given.iter().filter(|(_, given)| *given == name).find_map(|(key, _)| parse_colour(key));
        self.names.iter().zip(&self.swatches).map(|(name, swatch)| swatch.colour.or_else(|| given(name))).collect()
    }

    fn name_of(&self, text: &str) -> SmolStr {
        let key = spelling(text);
        self.given.get(&key).or(self.found.get(&key)).cloned().unwrap_or(key)
    }

    fn class(&mut self, name: SmolStr, swatch: &Swatch) -> Result<Cell> {
        if let Some(class) = self.names.iter().position(|other| *other == name) {
            self.swatches[class].colour = self.swatches[class].colour.or(swatch.colour);
            return Ok(class as Cell);
        }
        if self.names.len() == MOST_CLASSES {
            return Err(Error::new(format!("with this map the layer has more than {MOST_CLASSES} classes"))
                .remedy("Check that its maps use the same codes or colours, and that the field holds classes."));
        }
        // A later map's arbitrary code may already be another class's.
        let code = swatch.code.filter(|&code| self.swatches.iter().all(|other| other.code != Some(code)));
        self.names.push(name);
        self.swatches.push(Swatch { code, ..swatch.clone() });
        Ok(self.names.len() as Cell - 1)
    }
}

/// Image editors number a palette anew each time they save. That shows as one colour under
/// two codes in different maps. A map of flat colours has no codes to go by at all.
fn codes_are_arbitrary(rasters: &[&[Swatch]]) -> bool {
    let mut codes = BTreeMap::new();
    let mut arbitrary = false;
    for swatches in rasters {
        let own: BTreeMap<_, _> = swatches.iter().filter_map(|swatch| Some((swatch.colour?, swatch.code))).collect();
        if own.len() < swatches.len() {
            // Colours cannot tell this map's classes apart.
            return false;
        }
        arbitrary |=
            own.into_iter().any(|(colour, code)| code.is_none() || *codes.entry(colour).or_insert(code) != code);
    }
    arbitrary
}

/// The one way to write a code or a colour, so that `1.0` is `1` and `#00FF00` is `#00ff00`.
pub fn spelling(text: &str) -> SmolStr {
    let text = text.trim();
    let code = text.parse().ok().filter(|code: &f64| code.is_finite());
    code.map(code_text).or_else(|| parse_colour(text).map(colour_text)).unwrap_or_else(|| text.into())
}

fn code_text(code: f64) -> SmolStr {
    // The 0.1 of a Float32 raster should not read 0.10000000149.
    let is_single = code.fract() != 0.0 && f64::from(code as f32) == code;
    if is_single { format_smolstr!("{}", code as f32) } else { format_smolstr!("{code}") }
}

fn colour_text([red, green, blue]: Colour) -> SmolStr {
    format_smolstr!("#{red:02x}{green:02x}{blue:02x}")
}

fn parse_colour(text: &str) -> Option<Colour> {
    let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6)?;
    let [_, colour @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    Some(colour)
}
