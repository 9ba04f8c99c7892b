//! Packages: folders with a manifest, and what they depend on.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::database::without_dots;
use crate::manifest::{Dependency, manifest};
use crate::{Db, Diagnostic, ErrorCode, FileDiagnostic, FileSpan, SourceFile};

/// A folder with an `ambit.toml`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Package {
    pub folder: PathBuf,
    pub manifest: SourceFile,
}

impl Package {
    pub const MANIFEST: &str = "ambit.toml";

    /// The package whose manifest is in this very folder.
    pub fn at(db: &dyn Db, folder: &Path) -> Option<Package> {
        let manifest = db.file(&folder.join(Self::MANIFEST));
        manifest.exists(db).then(|| Package { folder: folder.to_owned(), manifest })
    }

    /// The nearest package that holds the folder.
    pub fn around(db: &dyn Db, folder: &Path) -> Option<Package> {
        folders_upward(db, folder).find_map(|folder| Package::at(db, &folder))
    }

    /// `None` if the manifest has no valid one.
    pub fn name<'db>(&self, db: &'db dyn Db) -> Option<&'db str> {
        manifest(db, self.manifest).name.as_deref()
    }

    pub fn version<'db>(&self, db: &'db dyn Db) -> Option<&'db str> {
        manifest(db, self.manifest).version.as_deref()
    }

    pub fn source_folder(&self) -> PathBuf {
        self.folder.join("src")
    }

    pub fn program_path(&self) -> PathBuf {
        self.source_folder().join("main.amb")
    }

    pub fn library_path(&self) -> PathBuf {
        self.source_folder().join("lib.amb")
    }

    /// The names under `[dependencies]`.
    pub fn dependency_names<'db>(
        &self,
        db: &'db dyn Db,
    ) -> impl Iterator<Item = &'db str> + use<'db> {
        manifest(db, self.manifest).dependencies.iter().map(|dependency| &*dependency.name)
    }

    pub fn dependency(&self, db: &dyn Db, name: &str) -> Option<Package> {
        let dependencies = &manifest(db, self.manifest).dependencies;
        Package::at(db, &self.folder_of(db, dependencies.iter().find(|it| it.name == name)?))
    }

    fn folder_of(&self, db: &dyn Db, dependency: &Dependency) -> PathBuf {
        tidy(db, &self.folder.join(&dependency.path))
    }
}

impl SourceFile {
    /// The nearest one above the file. The standard library is in none.
    pub fn package(self, db: &dyn Db) -> Option<&Package> {
        package(db, self).as_ref()
    }

    /// The folder that the file was found in and, if it is a link to another folder, that one.
    pub(crate) fn folders(self, db: &dyn Db) -> Vec<PathBuf> {
        let path = self.path(db);
        let [spelt, real] = [path, db.real_path(path)].map(|it| it.parent().unwrap_or(it));
        let is_elsewhere = db.real_path(spelt) != real;
        [spelt].into_iter().chain(is_elsewhere.then_some(real)).map(Path::to_owned).collect()
    }
}

#[salsa::tracked]
fn package(db: &dyn Db, file: SourceFile) -> Option<Package> {
    let is_embedded = file.path(db).starts_with(SourceFile::STD_FOLDER);
    let folders = if is_embedded { Vec::new() } else { file.folders(db) };
    folders.iter().find_map(|folder| Package::around(db, folder))
}

/// The folder, and each that holds it.
pub(crate) fn folders_upward(db: &dyn Db, folder: &Path) -> impl Iterator<Item = PathBuf> {
    std::iter::successors(Some(folder.to_owned()), move |folder| {
        let real = db.real_path(folder).parent()?;
        let spelt = without_dots(&folder.join(".."));
        Some(if db.real_path(&spelt) == real { spelt } else { real.to_owned() })
    })
}

/// Without `..`, unless a link makes that another place.
fn tidy(db: &dyn Db, path: &Path) -> PathBuf {
    let plain = without_dots(path);
    if db.real_path(&plain) == db.real_path(path) { plain } else { path.to_owned() }
}

/// The packages of some files with all that they depend on, and what is wrong with their manifests.
#[derive(Default)]
pub struct PackageGraph {
    /// Each comes after those that it depends on.
    pub packages: Vec<Package>,
    pub diagnostics: Vec<FileDiagnostic>,
    /// By their real folders.
    finished: FxHashSet<PathBuf>,
}

impl PackageGraph {
    pub fn of(db: &dyn Db, files: &[SourceFile]) -> PackageGraph {
        PackageGraph::from_roots(db, files.iter().filter_map(|file| file.package(db)))
    }

    pub fn from_roots<'a>(db: &dyn Db, roots: impl IntoIterator<Item = &'a Package>) -> Self {
        let mut graph = PackageGraph::default();
        roots.into_iter().for_each(|package| graph.visit(db, package, &mut Vec::new()));
        graph
    }

    /// Depth first. `chain` holds the packages that led here.
    fn visit(&mut self, db: &dyn Db, package: &Package, chain: &mut Vec<Package>) {
        let real = db.real_path(&package.folder);
        if self.finished.contains(real) {
            return;
        }
        let manifest = manifest(db, package.manifest);
        let in_manifest =
            |found: Diagnostic| found.map_spans(|span| FileSpan { file: package.manifest, span });
        self.diagnostics.extend(manifest.diagnostics.iter().cloned().map(in_manifest));
        chain.push(package.clone());
        for dependency in &manifest.dependencies {
            let folder = package.folder_of(db, dependency);
            let is_same = |other: &Package| db.real_path(&other.folder) == db.real_path(&folder);
            match (Package::at(db, &folder), chain.iter().position(is_same)) {
                (None, _) => self.diagnostics.push(in_manifest(missing(dependency, &folder))),
                (_, Some(start)) => {
                    self.diagnostics.push(in_manifest(circular(db, dependency, &chain[start..])))
                }
                (Some(next), None) => self.visit(db, &next, chain),
            }
        }
        self.packages.extend(chain.pop());
        self.finished.insert(real.to_owned());
    }
}

fn missing(dependency: &Dependency, folder: &Path) -> Diagnostic {
    let message = format!("cannot find the dependency `{}`", dependency.name);
    let help = if dependency.path.to_string_lossy().contains('\\') {
        "write the folders of a path with `/`"
    } else {
        "give the folder that holds its ambit.toml, starting from the folder of this file"
    };
    Diagnostic::error(ErrorCode::MissingDependency, dependency.path_span, message)
        .with_label(format!("there is no {}", folder.join(Package::MANIFEST).display()))
        .with_help(help)
}

/// The last package of `cycle` depends on the first.
fn circular(db: &dyn Db, dependency: &Dependency, cycle: &[Package]) -> Diagnostic {
    let name = |package: &Package| {
        package.name(db).map_or_else(|| package.folder.display().to_string(), str::to_owned)
    };
    let names = Vec::from_iter(cycle.iter().map(name));
    let label = format!("{} needs {}", names[names.len() - 1], names.join(", which needs "));
    let message = "the dependencies form a cycle";
    Diagnostic::error(ErrorCode::DependencyCycle, dependency.name_span, message)
        .with_label(label)
        .with_help("move what the packages share into a package that depends on none of them")
}
