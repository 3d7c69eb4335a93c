//! One year as a binary glTF 2.0 model, in metres from an origin, with y up and north along -z.

use std::collections::BTreeMap;

use geo::{Coord, LineString, Vector2DOps};
use serde_json::{Value, json};

use super::canvas::{Colour, rgb};
use super::town::{BAY, Facade, Sheet, Solid, TEXTURE_SIDE, solids};
use crate::gis::png;
use crate::model::{Basis, Error, Result, STAND_IN, Scene, Year};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Material {
    Plain(Colour),
    GroundFloor(Facade),
    UpperFloors(Facade),
}

#[derive(Default)]
struct Mesh {
    positions: Vec<[f32; 3]>,
    texture_places: Vec<[f32; 2]>,
    indices: Vec<u32>,
}

struct Model {
    origin: Coord,
    /// By the name of their node.
    meshes: BTreeMap<String, BTreeMap<Material, Mesh>>,
}

/// `scene` holds only what stands in `year`.
pub fn glb(scene: &Scene, year: Year, centre: Coord, crs: &str) -> Result<Vec<u8>> {
    let mut model = Model { origin: Coord { x: centre.x.round(), y: centre.y.round() }, meshes: BTreeMap::new() };
    let node = |layer: &str, basis: Option<Basis>| format!("{layer}-{}", basis.map_or("undated", Basis::word));
    for solid in solids(scene) {
        let building = &scene.buildings[solid.building];
        let name = if building.is_stand_in() {
            format!("buildings-{STAND_IN}")
        } else {
            node("buildings", building.built.basis)
        };
        model.solid(&name, &solid);
    }
    for street in scene.streets.iter().filter(|it| it.level >= 0) {
        model.ribbon(
            &node("streets", street.built.basis),
            &street.shape,
            street.street_rank().width(),
            0.1,
            rgb(0x8b8781),
        );
    }
    for railway in scene.railways.iter().filter(|it| it.level >= 0) {
        model.ribbon(&node("railways", railway.built.basis), &railway.shape, 3.0, 0.15, rgb(0x4f4a45));
    }
    let layers: Vec<_> = scene.land_use.chunk_by(|a, b| a.layer == b.layer).collect();
    for (depth, layer) in layers.into_iter().rev().enumerate() {
        for (patch, polygon) in layer.iter().flat_map(|patch| patch.area.iter().map(move |polygon| (patch, polygon))) {
            let [red, green, blue] = patch.colour.unwrap_or_default();
            model.sheet(
                &format!("landuse-{}", patch.class),
                &Sheet::flat(polygon),
                -0.05 * depth as f32,
                0.0,
                [red, green, blue, 255],
            );
        }
    }
    let extras = json!({"year": year, "crs": crs, "origin": [model.origin.x, model.origin.y]});
    let asset = json!({"version": "2.0", "generator": "urbichron", "copyright": scene.attribution.join("; ")});
    model.pack(json!({"asset": asset, "scene": 0, "scenes": [{"name": scene.name, "extras": extras}]}))
}

impl Model {
    fn add(
        &mut self,
        node: &str,
        material: Material,
        corners: &[(Coord, f32)],
        texture_places: &[[f32; 2]],
        triangles: &[[usize; 3]],
    ) {
        if triangles.is_empty() {
            return;
        }
        let mesh = self.meshes.entry(node.to_owned()).or_default().entry(material).or_default();
        mesh.indices.extend(triangles.as_flattened().iter().map(|number| (mesh.positions.len() + number) as u32));
        mesh.positions
            .extend(corners.iter().map(|&(at, up)| [(at.x - self.origin.x) as f32, up, (self.origin.y - at.y) as f32]));
        mesh.texture_places.extend(texture_places);
    }

    fn sheet(&mut self, node: &str, sheet: &Sheet, height: f32, rise: f32, colour: Colour) {
        let corners: Vec<_> = sheet.corners.iter().map(|&(at, lift)| (at, height + rise * lift)).collect();
        self.add(node, Material::Plain(colour), &corners, &[], &sheet.triangles);
    }

    fn solid(&mut self, node: &str, solid: &Solid) {
        const QUAD: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
        let &Solid { base, eaves, rise, facade, ref top, .. } = solid;
        self.sheet(node, top, eaves, rise, facade.roof(rise > 0.0));
        let storeys = if facade.is_one_storey() { 1.0 } else { ((eaves - base) / BAY as f32).round().max(1.0) };
        let first_floor = if base > 0.0 { base } else { eaves / storeys };
        for [(from, from_lift), (to, to_lift)] in top.sides().map(|side| side.map(|at| top.corners[at])) {
            let bays = ((to - from).magnitude() / BAY).round() as f32 / 4.0;
            let upper = if base > 0.0 { storeys } else { storeys - 1.0 };
            let bands = [
                (Material::GroundFloor(facade), base, first_floor, 1.0),
                (Material::UpperFloors(facade), first_floor, eaves, upper / 3.0),
            ];
            for (material, low, high, repeats) in bands.into_iter().filter(|band| band.2 > band.1) {
                let places = [[0.0, 1.0], [bays, 1.0], [bays, 1.0 - repeats], [0.0, 1.0 - repeats]];
                self.add(node, material, &[(from, low), (to, low), (to, high), (from, high)], &places, &QUAD);
            }
            let gable = [(from, eaves), (to, eaves), (to, eaves + rise * to_lift), (from, eaves + rise * from_lift)];
            let triangles: Vec<_> =
                QUAD.into_iter().zip([to_lift, from_lift]).filter(|it| it.1 > 0.01).map(|it| it.0).collect();
            self.add(node, Material::Plain(facade.wall()), &gable, &[], &triangles);
        }
    }

    fn ribbon(&mut self, node: &str, line: &LineString, width: f64, height: f32, colour: Colour) {
        for (side, way) in line.lines().filter_map(|side| Some((side, side.delta().try_normalize()? * (width / 2.0)))) {
            // Pointed ends fill the gaps at bends.
            let (from, to) = (side.start, side.end);
            let corners =
                [from - way, from + way.right(), to + way.right(), to + way, to + way.left(), from + way.left()];
            self.add(
                node,
                Material::Plain(colour),
                &corners.map(|at| (at, height)),
                &[],
                &[[0, 1, 5], [1, 2, 4], [1, 4, 5], [2, 3, 4]],
            );
        }
    }

    fn pack(self, mut document: Value) -> Result<Vec<u8>> {
        const VERTICES: u32 = 34_962;
        const INDICES: u32 = 34_963;
        let mut file = File { document: &mut document, data: Vec::new(), materials: BTreeMap::new() };
        let mut nodes = Vec::new();
        for (name, meshes) in &self.meshes {
            let primitive = |(&material, mesh): (&Material, &Mesh)| {
                let extreme = |pick: fn(f32, f32) -> f32| {
                    mesh.positions.iter().copied().reduce(|a, b| [0, 1, 2].map(|at| pick(a[at], b[at])))
                };
                let positions =
                    json!({"type": "VEC3", "componentType": 5126, "min": extreme(f32::min), "max": extreme(f32::max)});
                let mut attributes = json!({"POSITION": file.accessor(&mesh.positions, VERTICES, positions)});
                if !mesh.texture_places.is_empty() {
                    attributes["TEXCOORD_0"] = file
                        .accessor(&mesh.texture_places, VERTICES, json!({"type": "VEC2", "componentType": 5126}))
                        .into();
                }
                let indices = file.accessor(&mesh.indices, INDICES, json!({"type": "SCALAR", "componentType": 5125}));
                Ok(json!({"attributes": attributes, "indices": indices, "material": file.material(material)?}))
            };
            let primitives = meshes.iter().map(primitive).collect::<Result<Vec<_>>>()?;
            let mesh = file.push("meshes", json!({"name": name, "primitives": primitives}));
            nodes.push(file.push("nodes", json!({"name": name, "mesh": mesh})));
        }
        if nodes.is_empty() {
            return Err(Error::new("nothing stands above the ground in that year").remedy("Choose another year."));
        }
        file.push("buffers", json!({"byteLength": file.data.len()}));
        let data = file.data;
        document["scenes"][0]["nodes"] = nodes.into();
        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let too_large =
            |_| Error::new("the model is past glTF's limit of 4 GB").remedy("Clip the project to a part of the town.");
        let whole = u32::try_from(28 + text.len() + data.len()).map_err(too_large)?;
        let [version, whole, text_length, data_length] =
            [2, whole, text.len() as u32, data.len() as u32].map(u32::to_le_bytes);
        Ok([&b"glTF"[..], &version, &whole, &text_length, b"JSON", &text, &data_length, b"BIN\0", &data].concat())
    }
}

struct File<'a> {
    document: &'a mut Value,
    data: Vec<u8>,
    materials: BTreeMap<Material, usize>,
}

impl File<'_> {
    /// Appends to one of the document's lists, and returns the place.
    fn push(&mut self, list: &str, entry: Value) -> usize {
        let mut entries = if let Value::Array(entries) = self.document[list].take() { entries } else { Vec::new() };
        let place = entries.len();
        entries.push(entry);
        self.document[list] = entries.into();
        place
    }

    fn view(&mut self, bytes: &[u8], mut view: Value) -> usize {
        (view["buffer"], view["byteOffset"], view["byteLength"]) =
            (0.into(), self.data.len().into(), bytes.len().into());
        self.data.extend(bytes);
        self.data.resize(self.data.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    fn accessor<T: bytemuck::Pod>(&mut self, items: &[T], target: u32, mut accessor: Value) -> usize {
        let bytes: Vec<_> = bytemuck::cast_slice::<T, u32>(items).iter().flat_map(|word| word.to_le_bytes()).collect();
        (accessor["bufferView"], accessor["count"]) =
            (self.view(&bytes, json!({"target": target})).into(), items.len().into());
        self.push("accessors", accessor)
    }

    fn material(&mut self, material: Material) -> Result<usize> {
        if let Some(&number) = self.materials.get(&material) {
            return Ok(number);
        }
        let mut surface = json!({"metallicFactor": 0, "roughnessFactor": 0.9});
        match material {
            Material::Plain(colour) => {
                surface["baseColorFactor"] = json!(colour.map(|it| (f32::from(it) / 255.0).powf(2.2)))
            }
            Material::GroundFloor(facade) | Material::UpperFloors(facade) => {
                let texture = facade.texture();
                let (upper, ground) = texture.split_at(texture.len() / 4 * 3);
                let pixels = if material == Material::GroundFloor(facade) { ground } else { upper };
                let view = self.view(&png(pixels, TEXTURE_SIDE, pixels.len() / TEXTURE_SIDE)?, json!({}));
                let image = self.push("images", json!({"bufferView": view, "mimeType": "image/png"}));
                surface["baseColorTexture"] = json!({"index": self.push("textures", json!({"source": image}))});
            }
        }
        let number = self.push("materials", json!({"pbrMetallicRoughness": surface}));
        Ok(*self.materials.entry(material).or_insert(number))
    }
}
