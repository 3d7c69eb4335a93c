//! PBF, decoded on all cores in three passes, so that only what the town needs is ever kept:
//! tagged ways and relations, then the ways of those relations, then the nodes of all these ways.

use std::io::{self, BufRead, Read};
use std::ops::RangeInclusive;

use osmpbf::{Blob, BlobDecode, BlobError, BlobReader, Element, ErrorKind, PrimitiveBlock, RelMemberType, Way};
use rayon::prelude::*;

use super::elements::{Chain, Elements, Node, Tagged};
use super::file::{self, Stream};
use super::tags::Tags;
use crate::import::Input;
use crate::model::{Error, Result, Stage};

pub const PASSES: u64 = 3;

const KNOWN_FEATURES: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];

/// The ids that a block spans. Later passes decode only the blocks that can hold what they seek.
#[derive(Default)]
struct Spans {
    nodes: Span,
    ways: Span,
}

#[derive(Default)]
struct Span(Option<RangeInclusive<i64>>);

impl Span {
    fn include(&mut self, id: i64) {
        self.0 = Some(self.0.as_ref().map_or(id..=id, |span| id.min(*span.start())..=id.max(*span.end())));
    }

    /// Those of the sorted `ids` that lie in the span.
    fn of<'a>(&self, ids: &'a [i64]) -> &'a [i64] {
        let Some(span) = &self.0 else { return &[] };
        &ids[ids.partition_point(|id| id < span.start())..ids.partition_point(|id| id <= span.end())]
    }
}

pub fn read(input: Input, stage: &Stage) -> Result<Elements> {
    let mut elements = Elements::default();
    let mut spans = Vec::new();
    for (found, span) in pass(input, stage, |_, blob| Ok(decode(blob)?.map(|block| tagged(&block, input))))?
        .into_iter()
        .map(Option::unwrap_or_default)
    {
        elements.append(found);
        spans.push(span);
    }

    let seek = |needed: Vec<i64>, span: fn(&Spans) -> &Span, find: fn(&PrimitiveBlock, &[i64]) -> Elements| {
        pass(input, stage, |number, blob| match spans.get(number).map(|spans| span(spans).of(&needed)) {
            None | Some([]) => Ok(Elements::default()),
            Some(ids) => Ok(decode(blob)?.map(|block| find(&block, ids)).unwrap_or_default()),
        })
    };
    seek(elements.needed_members(), |spans| &spans.ways, members)?.into_iter().for_each(|found| elements.append(found));
    seek(elements.needed_nodes(), |spans| &spans.nodes, nodes)?.into_iter().for_each(|found| elements.append(found));
    Ok(elements)
}

fn tagged(block: &PrimitiveBlock, input: Input) -> (Elements, Spans) {
    let (mut found, mut spans) = (Elements::default(), Spans::default());
    block.for_each_element(|element| match element {
        Element::Node(node) => spans.nodes.include(node.id()),
        Element::DenseNode(node) => spans.nodes.include(node.id()),
        Element::Way(way) => {
            spans.ways.include(way.id());
            if let Some(description) = Tags::from_iter(way.tags()).describe_way(way.id(), input) {
                found.ways.push(Tagged { chain: chain(&way, &mut found.nodes), description });
            }
        }
        Element::Relation(relation) => {
            if let Some(description) = Tags::from_iter(relation.tags()).describe_relation(relation.id(), input) {
                let ways = relation.members().filter(|member| member.member_type == RelMemberType::Way);
                let chain = Chain { id: relation.id(), parts: ways.map(|way| way.member_id).collect() };
                found.relations.push(Tagged { chain, description });
            }
        }
    });
    (found, spans)
}

fn members(block: &PrimitiveBlock, ids: &[i64]) -> Elements {
    let mut found = Elements::default();
    for way in block.groups().flat_map(|group| group.ways()).filter(|way| ids.binary_search(&way.id()).is_ok()) {
        found.members.push(chain(&way, &mut found.nodes));
    }
    found
}

fn nodes(block: &PrimitiveBlock, ids: &[i64]) -> Elements {
    let nodes = block.elements().filter_map(|element| match element {
        Element::Node(node) => Node::new(node.id(), node.lon(), node.lat()),
        Element::DenseNode(node) => Node::new(node.id(), node.lon(), node.lat()),
        _ => None,
    });
    Elements { nodes: nodes.filter(|node| ids.binary_search(&node.id).is_ok()).collect(), ..Elements::default() }
}

/// Some files keep the places of nodes in their ways; those go to `nodes`.
fn chain(way: &Way, nodes: &mut Vec<Node>) -> Chain {
    nodes
        .extend(way.node_locations().zip(way.refs()).filter_map(|(place, id)| Node::new(id, place.lon(), place.lat())));
    Chain { id: way.id(), parts: way.refs().collect() }
}

/// Visits the numbered blobs in parallel. The results, and the error that is told, follow the file's order.
fn pass<T: Send>(input: Input, stage: &Stage, visit: impl Fn(usize, &Blob) -> Result<T> + Sync) -> Result<Vec<T>> {
    let mut stream = Some(file::open(input.file, Some(stage))?);
    let blobs = std::iter::from_fn(|| {
        let blob = next_blob(stream.as_mut()?).transpose();
        stream.take_if(|_| !matches!(blob, Some(Ok(_))));
        blob
    });
    let visited =
        blobs.enumerate().par_bridge().map(|(number, blob)| (number, blob.and_then(|blob| visit(number, &blob))));
    let mut results: Vec<_> = visited.collect();
    results.sort_unstable_by_key(|(number, _)| *number);
    let located = |(number, result): (usize, Result<T>)| {
        result.map_err(|error| error.in_file(input.file).at(format_args!("block {}", number + 1)))
    };
    results.into_iter().map(located).collect()
}

fn next_blob(stream: &mut Stream) -> Result<Option<Blob>> {
    /// Makes the end of the file an error, where `BlobReader` would take it for the end of a blob.
    struct Overrun;
    impl Read for Overrun {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
    }

    if stream.fill_buf().map_err(file::damaged)?.is_empty() {
        return Ok(None);
    }
    let blob = BlobReader::new(stream.chain(Overrun)).next();
    blob.ok_or_else(|| file::damaged("it ends within a block"))?.map(Some).map_err(file::damaged)
}

/// The block in a data blob. A header is checked, and gives `None`.
fn decode(blob: &Blob) -> Result<Option<PrimitiveBlock>> {
    match blob.decode() {
        Ok(BlobDecode::OsmData(block)) => Ok(Some(block)),
        Ok(BlobDecode::Unknown(_)) => Ok(None),
        Ok(BlobDecode::OsmHeader(header)) => {
            match header.required_features().iter().map(String::as_str).find(|name| !KNOWN_FEATURES.contains(name)) {
                None => Ok(None),
                Some("HistoricalInformation") => Err(file::history_file()),
                Some(name) => Err(Error::new(format!("it needs the PBF feature \"{name}\", which is not supported"))
                    .remedy("Rewrite it with `osmium cat`.")),
            }
        }
        Err(cause) if matches!(cause.kind(), ErrorKind::Blob(BlobError::Empty)) => {
            Err(Error::new("its blocks use a compression that is not supported, such as lz4 or zstd")
                .remedy("Rewrite it with `osmium cat`, which uses zlib."))
        }
        Err(cause) => Err(file::damaged(cause)),
    }
}
