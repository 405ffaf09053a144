//! A directory tree as a sheet. It only reads, and does not follow links, so it cannot loop.

use std::path::Path;

use crate::file::DEPTH;
use crate::node::Node;
use crate::{NodeId, Sheet};

/// The entries that one folder shows.
const ENTRIES: usize = 400;

fn entries(folder: &Path) -> Vec<Node> {
    let node = |name: String, folder| Node { name: name.into(), folder, ..Node::default() };
    let mut nodes: Vec<Node> = match std::fs::read_dir(folder) {
        Err(error) => vec![node(format!("(unreadable: {})", error.kind()), None)],
        Ok(entries) => (entries.flatten())
            .map(|entry| {
                let (name, kind) = (entry.file_name().to_string_lossy().into_owned(), entry.file_type().ok());
                node(
                    if kind.is_some_and(|kind| kind.is_symlink()) { name + " →" } else { name },
                    kind.is_some_and(|kind| kind.is_dir()).then(|| entry.path()),
                )
            })
            .collect(),
    };
    nodes.sort_by_key(|node| (node.folder.is_none(), node.name.to_lowercase(), node.name.clone()));
    nodes.dedup_by(|a, b| a.name == b.name);
    let more = nodes.drain(nodes.len().min(ENTRIES)..).count();
    nodes.extend((more > 0).then(|| node(format!("({more} more)"), None)));
    let columns = (nodes.len() as f64 * 0.6).sqrt().ceil().max(1.0) as usize;
    for (number, node) in nodes.iter_mut().enumerate() {
        (node.center, node.size) = (
            [number % columns, number / columns].map(|place| place as f64 * 100.0),
            [150.0, if node.folder.is_some() { 70.0 } else { 36.0 }],
        );
    }
    nodes
}

impl Sheet {
    /// A folder and its entries. The folders in it are read when they are opened.
    pub fn from_directory(folder: &Path) -> Self {
        Self::new(Node {
            name: folder.display().to_string().into(),
            size: [1000.0, 720.0],
            children: entries(folder),
            ..Node::default()
        })
    }

    /// Reads the folder that a node stands for, if that is still to be done.
    pub fn open_folder(&mut self, id: NodeId) {
        let has_room = self.path(id).is_ok_and(|path| path.len() + 2 <= DEPTH);
        if let Some((folder, node)) =
            self.find(id, 0).ok().filter(|_| has_room).and_then(|node| Some((node.folder.take()?, node)))
        {
            node.children.extend(entries(&folder));
            node.invalidate();
            self.index();
        }
    }
}
