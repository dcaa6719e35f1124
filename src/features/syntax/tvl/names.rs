//! Name resolution for TVL: what a name means, seen from the body of a feature.
//!
//! An attribute of the feature itself comes first, then a constant, an enum value, and a feature. A
//! feature's name need not be unique, as long as the rest of the path leaves one meaning.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::is_reserved;
use crate::features::model::{Expr, Model, ROOT, Sort};
use crate::features::syntax::term::Term;
use crate::features::syntax::typing::{Members, Scope, Typed};
use crate::model::{OptionId, near_misses};
use crate::source::{Diagnostic, Location};

/// The model as it is being built, and its symbol tables.
#[derive(Default)]
pub struct Resolver {
    pub model: Model,
    pub features: FxHashMap<String, Vec<OptionId>>,
    pub children: FxHashMap<(OptionId, String), OptionId>,
    /// The index of each feature's group.
    pub groups: FxHashMap<OptionId, usize>,
    /// A struct is here as a whole, and once more for each `name.field`.
    pub attributes: FxHashMap<(OptionId, String), Typed>,
    pub constants: FxHashMap<String, Typed>,
    pub enum_values: FxHashSet<String>,
    /// The feature whose body is being read.
    pub this: Option<OptionId>,
}

impl Resolver {
    pub fn new(model: Model) -> Resolver {
        Resolver {
            model,
            ..Resolver::default()
        }
    }

    pub fn error(&self, location: Location, message: impl Into<String>) -> Diagnostic {
        self.model.sources.error_at(location, message)
    }

    pub fn warn(&mut self, location: Location, message: String) {
        self.model.warnings.push(
            self.model
                .sources
                .locate_at(Diagnostic::warning(message), location),
        );
    }

    /// Only a feature's name begins with a capital, and an enum value may begin with either.
    pub fn check_spelling(
        &self,
        what: &str,
        name: &str,
        location: Location,
    ) -> Result<(), Diagnostic> {
        let case = match what {
            _ if is_reserved(name) => {
                return Err(self.error(
                    location,
                    format!("`{name}` is a keyword, so no {what} can have that name"),
                ));
            }
            // The specification's own examples call features a, b and c.
            "feature" if !name.starts_with(char::is_uppercase) && name.len() > 1 => "a capital",
            "feature" | "enum value" => return Ok(()),
            _ if !name.starts_with(char::is_lowercase) => "a small",
            _ => return Ok(()),
        };
        Err(self.error(
            location,
            format!("the name of the {what} {name} must begin with {case} letter"),
        ))
    }

    pub fn feature(&self, path: &[String]) -> Result<OptionId, String> {
        match self.resolve(path, true)?.expr {
            Expr::Item(item) if self.model.item(item).is_feature => Ok(item),
            _ => Err(format!("{} is not a feature", path.join("."))),
        }
    }

    /// What the rest of a path leads to from one feature.
    fn follow(&self, mut feature: OptionId, path: &[String]) -> Result<Option<Typed>, String> {
        for (index, step) in path.iter().enumerate() {
            let item = self.model.item(feature);
            feature = match (
                self.children.get(&(feature, step.clone())),
                &item.parents[..],
            ) {
                (Some(child), _) => *child,
                (_, [parent]) if step == "parent" => *parent,
                (_, []) if step == "parent" => return Err("the root has no parent".into()),
                _ if step == "parent" => {
                    return Err(format!(
                        "`parent` is unclear, since {} is shared",
                        item.name
                    ));
                }
                _ => {
                    return Ok(self
                        .attributes
                        .get(&(feature, path[index..].join(".")))
                        .cloned());
                }
            };
        }
        Ok(Some(Typed::new(Expr::Item(feature), Sort::Bool)))
    }

    fn qualified(&self, feature: OptionId) -> String {
        let item = self.model.item(feature);
        item.parents.first().map_or(item.name.clone(), |parent| {
            format!("{}.{}", self.model.item(*parent).name, item.name)
        })
    }
}

impl Scope for Resolver {
    fn model(&self) -> &Model {
        &self.model
    }

    fn resolve(&self, path: &[String], _: bool) -> Result<Typed, String> {
        let first = &path[0];
        let whole = path.join(".");
        let own = self
            .this
            .and_then(|this| self.attributes.get(&(this, whole.clone())));
        if let Some(known) = own.or(self.constants.get(&whole)) {
            return Ok(known.clone());
        } else if self.enum_values.contains(&whole) {
            return Ok(Typed::new(
                Expr::symbol(first),
                Sort::Enum(vec![first.as_str().into()]),
            ));
        }
        let (starts, rest) = match first.as_str() {
            "root" => (&[ROOT][..], &path[1..]),
            "this" => (self.this.as_slice(), &path[1..]),
            "parent" => (self.this.as_slice(), path),
            _ => (
                self.features.get(first).map_or(&[][..], Vec::as_slice),
                &path[1..],
            ),
        };
        let mut found: Vec<(OptionId, Typed)> = Vec::new();
        for start in starts {
            if let Some(meaning) = self.follow(*start, rest)?
                && found.iter().all(|(_, old)| old.expr != meaning.expr)
            {
                found.push((*start, meaning));
            }
            if let [(one, _), (other, _)] = &found[..] {
                return Err(format!(
                    "{first} is ambiguous: it can be {} or {}",
                    self.qualified(*one),
                    self.qualified(*other)
                ));
            }
        }
        found.pop().map(|(_, meaning)| meaning).ok_or_else(|| {
            let known = self
                .model
                .items
                .iter()
                .map(|item| &*item.name)
                .chain(self.enum_values.iter().map(|name| &**name));
            let near = near_misses(
                if starts.is_empty() {
                    first
                } else {
                    &path[path.len() - 1]
                },
                known,
            );
            let hint = near
                .iter()
                .find(|name| !path.iter().any(|step| step == *name));
            format!(
                "nothing is called {whole}{}",
                hint.map(|name| format!("; did you mean {name}?"))
                    .unwrap_or_default()
            )
        })
    }

    fn members(&self, function: &str, arguments: &[Term]) -> Result<Option<Members>, String> {
        let path = match arguments {
            [only] => only.path().unwrap_or_default(),
            _ => &[],
        };
        let is_selective = match path.first().map(String::as_str) {
            Some("children") if function != "abs" => false,
            Some("selectedchildren" | "selectedChildren") if function != "abs" => true,
            _ if function == "count" => {
                return Err("count takes `children` or `selectedChildren`".into());
            }
            _ => return Ok(None),
        };
        let group = self
            .this
            .and_then(|this| self.groups.get(&this))
            .map(|index| &self.model.groups[*index]);
        match (function, group) {
            ("count", _) if path.len() > 1 => {
                return Err("count takes `children` or `selectedChildren`".into());
            }
            ("count", _) => {}
            (_, None) => {
                return Err(format!(
                    "{function} has nothing to range over: this feature has no children"
                ));
            }
            ("min" | "max", _) if is_selective => {
                return Err(format!(
                    "{function} cannot range over the selected children"
                ));
            }
            // The specification forbids this for sum too, but does it in its main example.
            (_, Some(group)) if is_selective && function != "sum" && group.needed() == 0 => {
                return Err(format!(
                    "{function} over the selected children needs a group that always selects one"
                ));
            }
            _ => {}
        }
        let mut members = Members::new();
        for (child, _) in group.iter().flat_map(|group| &group.members) {
            let name = &self.model.item(*child).name;
            let attribute = path[1..].join(".");
            let value = match function {
                "count" => Typed::new(Expr::integer(1), Sort::Int),
                _ => self
                    .follow(*child, &path[1..])?
                    .ok_or_else(|| format!("the child {name} has no attribute {attribute}"))?,
            };
            if let Some((_, first)) = members
                .first()
                .filter(|(_, first)| first.sort != value.sort)
            {
                return Err(format!(
                    "{name}.{attribute} is {}, but {} in its first sibling",
                    value.sort.words(),
                    first.sort.words()
                ));
            }
            members.push((is_selective.then_some(Expr::Item(*child)), value));
        }
        Ok(Some(members))
    }
}
