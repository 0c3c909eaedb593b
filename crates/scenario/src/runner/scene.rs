//! The steps that set a scene.

use lslvm_frontend::Span;
use lslvm_world::{AvatarSpec, Content, Item, Key, ObjectSpec, PrimSpec, Template, World};

use crate::cast::{Cast, Path};
use crate::mistake::{Mistake, mistake, unknown};
use crate::step::{Name, Scene, Target};
use crate::{Asset, AssetContent, FileKind, Files, stock};

/// Each is compared with all the others.
const MAX_AVATARS: usize = 5_000;
/// In one scene. Each is copied into all that hold it.
const MAX_INNER_OBJECTS: usize = 1_000;

const ITEM_KINDS: [(&str, Content); 9] = [
    ("animation", Content::Animation),
    ("bodypart", Content::BodyPart),
    ("clothing", Content::Clothing),
    ("gesture", Content::Gesture),
    ("landmark", Content::Landmark),
    ("material", Content::Material),
    ("setting", Content::Setting),
    ("sound", Content::Sound),
    ("texture", Content::Texture),
];

/// The objects that have been described, and are not in the world yet.
#[derive(Clone, Default)]
pub(super) struct Stage {
    drafts: Vec<Draft>,
    /// The first avatar, who owns whatever is given no other owner.
    default_owner: Option<Key>,
}

#[derive(Clone)]
struct Draft {
    span: Span,
    spec: ObjectSpec,
    /// For each prim.
    assets: Vec<Vec<Asset>>,
    /// The earlier draft, and the prim of it, whose inventory this one goes into.
    container: Option<(usize, usize)>,
}

impl Draft {
    fn path(&self, prim: &PrimSpec) -> Path {
        Path(vec![self.spec.prims[0].name.to_string(), prim.name.to_string()])
    }
}

impl Stage {
    pub(super) fn add(
        &mut self,
        scene: &Scene,
        span: Span,
        cast: &mut Cast,
        world: &mut World,
        files: &mut dyn Files,
    ) -> Result<(), Mistake> {
        let mut load = |kind, file: &Name, alias: &Option<Name>| {
            let mut assets = files.load(kind, &file.text).map_err(|why| mistake(file.span, why))?;
            for (asset, alias) in assets.iter_mut().zip(alias) {
                (asset.name, asset.is_file_name) = (alias.text.clone(), false);
            }
            Ok::<_, Mistake>(assets)
        };
        match scene {
            Scene::Avatar { name, position } => {
                if cast.find_avatar(name, world).is_some() {
                    return Err(mistake(name.span, "an avatar of this name is already here"));
                }
                if world.avatars().count() >= MAX_AVATARS {
                    return Err(mistake(
                        span,
                        format!("a scene has at most {MAX_AVATARS} avatars"),
                    ));
                }
                let mut spec = AvatarSpec::new(&name.text);
                spec.position = position.unwrap_or(spec.position);
                let key = world.add_avatar(&spec).map_err(|why| mistake(span, why))?;
                cast.name_avatar(&name.text, key);
                self.default_owner.get_or_insert(key);
            }
            Scene::Object { name, position, owner, inside } => {
                let mut spec = ObjectSpec::new(&name.text);
                spec.prims[0].position = position.unwrap_or(spec.prims[0].position);
                spec.owner = owner.as_ref().map(|owner| cast.avatar(owner, world)).transpose()?;
                let container =
                    inside.as_ref().map(|target| self.find_container(target)).transpose()?;
                self.drafts.push(Draft { span, spec, assets: vec![Vec::new()], container });
            }
            Scene::Prim { name, offset } => {
                let draft = self.draft(span)?;
                let position = offset.unwrap_or_default();
                draft.spec.prims.push(PrimSpec { position, ..PrimSpec::new(&name.text) });
                draft.assets.push(Vec::new());
            }
            Scene::Description(text) => self.prim(span)?.0.properties.description = text.into(),
            Scene::Rotation(rotation) => self.prim(span)?.0.rotation = *rotation,
            Scene::Scale(size) => self.prim(span)?.0.properties.set_size(*size),
            Scene::Script { file, name } => {
                self.prim(span)?.1.extend(load(FileKind::Script, file, name)?);
            }
            Scene::NotecardFile { file, name } => {
                self.prim(span)?.1.extend(load(FileKind::Notecard, file, name)?);
            }
            Scene::Folder(path) => self.prim(span)?.1.extend(load(FileKind::Folder, path, &None)?),
            Scene::Notecard { name, text } => {
                let text = text.strip_suffix('\n').unwrap_or(text).to_owned();
                let content = AssetContent::Notecard(text);
                self.prim(span)?.1.push(Asset {
                    name: name.text.clone(),
                    is_file_name: false,
                    content,
                });
            }
            Scene::Item { kind, name } => {
                let known = ITEM_KINDS.into_iter().find(|row| row.0 == kind.text);
                let refuse = || unknown("kind of item", kind, ITEM_KINDS.map(|row| row.0));
                let item = Item::new(&name.text, known.ok_or_else(refuse)?.1);
                self.prim(span)?.0.inventory.insert(item);
            }
        }
        Ok(())
    }

    fn draft(&mut self, span: Span) -> Result<&mut Draft, Mistake> {
        let orphan = || mistake(span, "this must follow an `object`, with no action in between");
        self.drafts.last_mut().ok_or_else(orphan)
    }

    /// The prim that was described last.
    fn prim(&mut self, span: Span) -> Result<(&mut PrimSpec, &mut Vec<Asset>), Mistake> {
        let draft = self.draft(span)?;
        let last = draft.assets.len() - 1;
        Ok((&mut draft.spec.prims[last], &mut draft.assets[last]))
    }

    fn find_container(&self, target: &Target) -> Result<(usize, usize), Mistake> {
        if self.drafts.iter().filter(|it| it.container.is_some()).count() >= MAX_INNER_OBJECTS {
            return Err(mistake(
                target.span,
                format!("a scene has at most {MAX_INNER_OBJECTS} objects inside others"),
            ));
        }
        let found = self.drafts.iter().enumerate().find_map(|(index, draft)| {
            let prim = draft.spec.prims.iter().position(|prim| draft.path(prim).answers_to(target));
            Some((index, prim?))
        });
        let names = self.drafts.iter().flat_map(|draft| &draft.spec.prims).map(|prim| &prim.name);
        found.ok_or_else(|| unknown("object or prim just above called", target, names))
    }

    /// Puts all that has been described into the world.
    pub(super) fn raise(&mut self, cast: &mut Cast, world: &mut World) -> Result<(), Mistake> {
        let mut drafts = std::mem::take(&mut self.drafts);
        let mut free_standing = Vec::new();
        // From the last, so that an object is complete before it goes into another.
        while let Some(mut draft) = drafts.pop() {
            for (prim, assets) in draft.spec.prims.iter_mut().zip(&draft.assets) {
                stock(prim, assets, world);
            }
            for prim in &draft.spec.prims {
                let path = draft.path(prim);
                for script in &prim.scripts {
                    cast.declare(Path([&path.0[..], &[script.name.to_string()]].concat()));
                }
                cast.declare(path);
            }
            if let Some((index, prim)) = draft.container {
                let content = Content::Object(Template::new(&draft.spec));
                let item = Item::new(&draft.spec.prims[0].name, content);
                drafts[index].spec.prims[prim].inventory.insert(item);
            } else {
                free_standing.push(draft);
            }
        }
        for Draft { span, mut spec, .. } in free_standing.into_iter().rev() {
            spec.owner = spec.owner.or(self.default_owner);
            let key = world.add_object(&spec).map_err(|why| mistake(span, why))?;
            for prim in world.object(key).into_iter().flat_map(|object| object.prims()) {
                cast.name_prim(prim.name(), prim.key());
            }
        }
        Ok(())
    }
}
