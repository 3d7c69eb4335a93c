//! The map of a year as a picture, and the years as a film.

mod captions;
mod colouring;
mod gif;
mod land;
mod mp4;
mod stamp;

use std::ops::RangeInclusive;
use std::path::Path;

use geo::{BoundingRect, Coord, Intersects, LineString, MultiPolygon};
use rayon::prelude::*;

use super::MapFrame;
use super::canvas::{Canvas, Colour, WHITE, faded, rgb};
use crate::model::{Backdrop, Dated, Error, Report, Result, Scene, StreetRank, Year};
pub use colouring::Colouring;
use colouring::Palette;
use land::Land;
use stamp::{Mosaic, Stamp, blend};

const PAPER: Colour = rgb(0xf2eee3);
const KERB: Colour = rgb(0x8f8572);
const RAIL: Colour = rgb(0x4a4642);
const SHADOW: Colour = faded(rgb(0x30261c), 60);
/// For how many seconds a film rests on its last year.
const FINAL_REST: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilmFormat {
    Png,
    Gif,
    Mp4,
}

impl FilmFormat {
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "png" => Ok(Self::Png),
            "gif" => Ok(Self::Gif),
            "mp4" => Ok(Self::Mp4),
            _ => Err(Error::new("the extension names no picture or film that urbichron writes")
                .in_file(path)
                .remedy("End the name in .png for one year, or in .gif or .mp4 for a film.")),
        }
    }
}

/// A street or railway, as an edge and what lies within it.
struct Ribbon<'a> {
    line: &'a Dated<LineString>,
    edge: (Stamp, Colour),
    inside: (Stamp, Colour),
}

/// A scene that is ready to be drawn in any year.
pub struct Film<'a> {
    scene: &'a Scene,
    frame: MapFrame,
    palette: Palette,
    /// On the frame's own grid.
    backdrops: Vec<Backdrop>,
    land: Land<'a>,
    /// From the bottom up. The edges of a tier are drawn before its insides, so that its streets join.
    tiers: [Vec<Ribbon<'a>>; 3],
    /// With their shadows.
    buildings: Vec<(&'a Dated<MultiPolygon>, Stamp, Stamp)>,
}

impl<'a> Film<'a> {
    pub fn new(scene: &'a Scene, frame: MapFrame, colouring: Colouring, backdrops: Vec<Backdrop>) -> Self {
        let (palette, bounds) = (Palette::new(colouring, scene), frame.grid().bounds());

        let is_seen = |it: &&Dated<LineString>| {
            it.level >= 0 && it.shape.bounding_rect().is_some_and(|it| it.intersects(&bounds))
        };
        let mut streets: Vec<_> =
            scene.streets.par_iter().filter(is_seen).map(|it| street(it, &palette, &frame)).collect();
        streets.sort_by_key(|ribbon| ribbon.line.street_rank());
        let (bridges, streets) = streets.into_iter().partition(|it| it.line.level > 0);
        let railways = scene.railways.par_iter().filter(is_seen).map(|it| railway(it, &palette, &frame)).collect();
        let buildings = scene.buildings.par_iter().filter_map(|building| {
            let stamp = Some(Stamp::area(&building.shape, &frame, Coord::zero())).filter(|it| !it.is_empty())?;
            let fall = f64::from(super::height_of(building)).min(30.0) * 0.22 / frame.metres_per_pixel;
            Some((building, stamp, Stamp::area(&building.shape, &frame, Coord { x: fall, y: fall })))
        });
        let (land, buildings) = (Land::new(scene, &frame), buildings.collect());
        Self { scene, frame, palette, backdrops, land, tiers: [streets, railways, bridges], buildings }
    }

    /// Whether the frame shows nothing in any year.
    pub fn is_blank(&self) -> bool {
        self.buildings.is_empty() && self.tiers.iter().all(Vec::is_empty) && self.land.is_blank()
    }

    /// Writes the `years` to `path`, so many a second. A PNG shows the last of them.
    pub fn write(
        &self,
        format: FilmFormat,
        years: RangeInclusive<Year>,
        speed: f64,
        path: &Path,
        report: &Report,
    ) -> Result<()> {
        let grid = self.frame.grid();
        let (size, mosaic) = ([grid.columns, grid.rows], || Mosaic::new(grid.pixel_count()));
        let draw = |year: Year, mosaic: &mut Mosaic| self.draw(year, &years, mosaic);
        let all: Vec<_> = years.clone().collect();
        let stage = report.stage("Drawing", Some(all.len() as u64));
        let mut mosaics: Vec<_> = (0..rayon::current_num_threads().min(all.len()).min(8)).map(|_| mosaic()).collect();
        let mut each_frame = |take: &mut dyn FnMut(Canvas) -> Result<()>| {
            all.chunks(mosaics.len()).try_for_each(|batch| {
                let frames: Vec<_> =
                    batch.par_iter().zip(&mut mosaics).map(|(&year, mosaic)| draw(year, mosaic)).collect();
                stage.advance(batch.len() as u64);
                frames.into_iter().try_for_each(|frame| take(frame?))
            })
        };
        match format {
            FilmFormat::Png => {
                std::fs::write(path, draw(*years.end(), &mut mosaic())?.png()?).map_err(|cause| Error::io(path, &cause))
            }
            FilmFormat::Gif => {
                let sample = (0..6).map(|step| draw(all[(all.len() - 1) * step / 5], &mut mosaic()));
                let mut writer = gif::Writer::new(path, size, speed, &sample.collect::<Result<Vec<_>>>()?)?;
                each_frame(&mut |frame| writer.add(&frame))?;
                writer.finish()
            }
            FilmFormat::Mp4 => {
                let mut writer = mp4::Writer::new(path, size, speed)?;
                each_frame(&mut |frame| writer.add(&frame))?;
                writer.finish()
            }
        }
    }

    fn draw(&self, year: Year, years: &RangeInclusive<Year>, mosaic: &mut Mosaic) -> Result<Canvas> {
        let mut canvas = Canvas::new(self.frame.size().x as u32, self.frame.size().y as u32, PAPER)?;
        let pixels = canvas.pixels_mut();
        self.land.draw(year, mosaic, pixels);
        let backdrop = self.backdrops.iter().find(|backdrop| backdrop.years.contains(&year));
        for (pixel, &scan) in pixels.iter_mut().zip(backdrop.map_or(&[][..], |it| &it.pixels)) {
            blend(pixel, scan, u32::from(scan[3]) * 2 / 3);
        }
        for tier in &self.tiers {
            let standing = || tier.iter().filter(|ribbon| ribbon.line.years().contains(&year));
            let layers = standing().map(|it| &it.edge).chain(standing().map(|it| &it.inside));
            layers.for_each(|(stamp, colour)| stamp.paint(*colour, pixels));
        }
        let standing = || self.buildings.iter().filter(|(building, ..)| building.years().contains(&year));
        standing().for_each(|(.., shadow)| mosaic.add(shadow, SHADOW));
        mosaic.lay(SHADOW[3], pixels);
        standing().for_each(|(building, stamp, _)| mosaic.add(stamp, self.palette.building(building, year)));
        mosaic.lay(255, pixels);
        let dated = || standing().map(|(building, ..)| building).filter(|building| !building.is_stand_in());
        let counts = colouring::BASES.map(|basis| dated().filter(|building| building.built.basis == basis).count());
        let stand_ins = standing().count() - dated().count();
        captions::Captions { film: self, year, years, counts, stand_ins, backdrop }.draw(&mut canvas);
        Ok(canvas)
    }
}

/// The width of a hairline. It grows with the picture, so that a poster looks like a slide.
fn hairline(frame: &MapFrame) -> f64 {
    (frame.size().x.max(frame.size().y) / 1920.0).max(0.6)
}

fn street<'a>(line: &'a Dated<LineString>, palette: &Palette, frame: &MapFrame) -> Ribbon<'a> {
    let (rank, hair) = (line.street_rank(), hairline(frame));
    let (least, inside) = match rank {
        StreetRank::Main => (2.6, rgb(0xfae6b0)),
        StreetRank::Collector => (1.8, rgb(0xfffbe9)),
        StreetRank::Local => (0.9, WHITE),
        _ => (0.0, WHITE),
    };
    let (width, colour) =
        ((rank.width() / frame.metres_per_pixel).max(least * hair), palette.street(line.built).unwrap_or(KERB));
    let stamp = |width: f64| Stamp::line(&line.shape, width, None, frame);
    if rank < StreetRank::Local && width < 2.0 * hair {
        return Ribbon { line, edge: (stamp(0.6 * hair), faded(colour, 150)), inside: Default::default() };
    }
    Ribbon { line, edge: (stamp(width + (0.7 * width).min(1.6 * hair)), colour), inside: (stamp(width), inside) }
}

fn railway<'a>(line: &'a Dated<LineString>, palette: &Palette, frame: &MapFrame) -> Ribbon<'a> {
    let width = (3.0 / frame.metres_per_pixel).max(2.0 * hairline(frame));
    let edge = (Stamp::line(&line.shape, width, None, frame), palette.street(line.built).unwrap_or(RAIL));
    Ribbon { line, edge, inside: (Stamp::line(&line.shape, width / 2.0, Some(4.0 * width as f32), frame), WHITE) }
}
