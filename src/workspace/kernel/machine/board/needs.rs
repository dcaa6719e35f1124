//! Turns a board's devices into needs. Nodes that need the same are one need, under the name of the
//! most vital of them.

use std::sync::Arc;

use glob::Pattern;
use rustc_hash::FxHashSet;

use super::architecture;
use super::devices::{Device, Devices};
use super::drivers::Drivers;
use super::facts::{FACTS, PROFILE};
use super::starting::{self, BootRole};
use crate::kbuild::{Board, Boards, Match, Node};
use crate::model::{CitedLine, Condition, Levels, OptionId, Test, listed};
use crate::source::{Diagnostic, Result};
use crate::workspace::kernel::machine::gathering::Gathering;
use crate::workspace::kernel::machine::system;
use crate::workspace::needs::{Purpose, Role};

pub fn gather(gathering: &mut Gathering, board: &Board) -> Result<()> {
    let kbuild = &gathering.code.kbuild;
    let boards = Boards::of(kbuild.tree(), kbuild.source.arch());
    if board
        .tree
        .nodes()
        .all(|node| node.compatibles().next().is_none())
    {
        let message = format!(
            "{} describes no device: no node has a compatible",
            board.name
        );
        return Err(Diagnostic::error(message));
    }
    architecture::check(board, &boards, kbuild.source.arch())?;
    system::features(gathering, &|feature| feature == "devicetree");
    gathering.begin_board(PROFILE);
    gathering.keep_sources(FACTS.always_kept.each());
    family(gathering, &board.name, board.tree.root());

    let mut drivers = Drivers::new(kbuild, gathering.engine, gathering.index);
    let devices = Devices::of(&board.tree, &mut drivers);
    let console = starting::console(&board.tree);
    if console.is_none() {
        let purpose = Purpose::new(Role::Console, "the console", "console");
        gathering.gap(&purpose, "is unknown, as stdout-path names no enabled node");
    }
    let causes = starting::causes(&devices, console, gathering.has_initramfs);
    let cause_of = |device: &Device| causes.get(&device.node.index());
    let mut in_order = Vec::from_iter(devices.iter());
    in_order
        .sort_by_key(|it| cause_of(it).map_or((true, Role::Device), |it| (!it.is_direct, it.role)));

    let mut collector = Collector {
        gathering,
        drivers,
        known: FxHashSet::default(),
    };
    for device in in_order {
        collector.device(device, cause_of(device));
    }
    Ok(())
}

/// The option under which the tree builds this board's blob, or that of its closest relative.
pub fn family(gathering: &mut Gathering, name: &str, root: Node) {
    let kbuild = &gathering.code.kbuild;
    let boards = Boards::of(kbuild.tree(), kbuild.source.arch());
    let compatibles = Vec::from_iter(root.compatibles());
    let soc = compatibles.last().unwrap_or(&name);
    let purpose = Purpose::new(Role::Init, format!("the SoC, {soc}"), "SoC");
    one_of(gathering, &purpose, boards.family_of(name, &compatibles));
}

/// One of the options must be on, as the line beside it says. Those that the model lacks are
/// passed over.
fn one_of(gathering: &mut Gathering, purpose: &Purpose, options: Vec<(String, CitedLine)>) {
    let mut tests = Vec::new();
    for (name, line) in options {
        if let Some(option) = gathering.engine.find(&name) {
            tests.push(Condition::Test(
                Test::Level(option, Levels::ON),
                Arc::new(line),
            ));
        }
    }
    if !tests.is_empty() {
        let condition = Condition::any(tests);
        let options = condition.options();
        gathering.add(purpose, condition, options);
    }
}

fn purpose_of(node: Node, cause: Option<&BootRole>) -> Purpose {
    let path = node.path();
    let Some(cause) = cause else {
        return Purpose::new(Role::Device, format!("the node {path}"), node.name());
    };
    let kind = match (cause.role, cause.is_direct) {
        (Role::Console, true) => "the console",
        (Role::Console, false) => "the console's supplier",
        (Role::Root, true) => "a disk's controller",
        (Role::Root, false) => "a disk's supplier",
        (Role::Device, _) => "an optional supplier",
        _ => "an early device",
    };
    Purpose {
        is_built_in: true,
        ..Purpose::new(cause.role, format!("{kind}, {path}"), node.name())
    }
}

struct Collector<'g, 'k> {
    gathering: &'g mut Gathering<'k>,
    drivers: Drivers<'k>,
    /// What is asked for already, each with whether it was as built in.
    known: FxHashSet<(NeedKey<'k>, bool)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum NeedKey<'k> {
    /// Sources, each with the options that its entry for the node stands under.
    Code(Vec<(&'k str, Vec<OptionId>)>),
    Word(&'static str),
}

impl<'k> Collector<'_, 'k> {
    fn device(&mut self, device: &Device<'_, 'k>, cause: Option<&BootRole>) {
        let purpose = purpose_of(device.node, cause);
        self.code(&purpose, &device.driver);
        // Where several drivers would do, trimming cannot know which of them is in use.
        if device.modules().len() > 1 {
            for driver in &device.driver {
                let source = Pattern::new(&Pattern::escape(driver.unit.stem()));
                self.gathering.keep_sources(source.ok().as_slice());
            }
        }
        for row in &device.rows {
            self.options(&purpose, &row.options);
            self.gathering.keep_sources(row.keeps.each());
            self.gathering.keep_sources(row.may_be.each());
            if !row.disks.is_empty() && !self.gathering.has_initramfs {
                // There may be no such disk, so its lack is no alarm.
                let subject = format!("a disk behind {}", device.node.path());
                let disk = Purpose {
                    is_built_in: true,
                    ..Purpose::new(Role::Device, subject, device.node.name())
                };
                self.options(&disk, &row.disks);
            }
        }
        if cause.is_some_and(|it| it.role == Role::Console && it.is_direct) {
            self.console(&purpose, device);
        }
        self.children(device, cause);
        self.gaps(&purpose, device);
    }

    fn console(&mut self, purpose: &Purpose, device: &Device) {
        for row in &device.rows {
            self.options(purpose, &row.console);
        }
        let mut options = Vec::new();
        for driver in &device.driver {
            for name in self.drivers.sources.options(driver.unit.stem()) {
                let option = self.gathering.engine.find(&name);
                if FACTS.console_options.matches(&name)
                    && option.is_some_and(|it| self.gathering.engine.has_prompt(it))
                {
                    options.push((name, driver.excerpt.clone()));
                }
            }
        }
        one_of(self.gathering, purpose, options);
    }

    /// Of the devices that a supplier's driver makes, those are built in that do the supplying.
    fn children(&mut self, device: &Device, cause: Option<&BootRole>) {
        for child in &device.children {
            // One that has a node of its own is seen to there, if that is enabled.
            let is_its_node = |node: Node| node.compatibles().any(|it| child.is_for(it));
            if device.node.children().any(is_its_node) {
                continue;
            }
            let driver = self.drivers.of_child(child);
            let supplies = |cause: &&BootRole| {
                let mut kinds = cause.supplies.iter();
                kinds.any(|kind| {
                    driver
                        .iter()
                        .any(|it| kind.providers.matches(it.unit.stem()))
                })
            };
            let purpose = purpose_of(device.node, cause.filter(supplies));
            self.code(&purpose, &driver);
        }
    }

    fn gaps(&mut self, purpose: &Purpose, device: &Device) {
        let compatible = device.node.compatibles().next().unwrap_or_default();
        let modules = device.modules();
        let text = if device.lacks_driver() {
            format!("has no driver in this tree: none claims {compatible}")
        } else if modules.len() > 1 {
            format!("could be driven by any one of {}", listed(&modules))
        } else if device.tells_only_when_asked() {
            "could be one of several chips, and only the hardware tells which".into()
        } else {
            return;
        };
        self.gathering.gap(purpose, &text);
    }

    fn code(&mut self, purpose: &Purpose, driver: &[Match<'k>]) {
        let sources = driver
            .iter()
            .map(|it| (it.unit.stem(), it.only_if.options()));
        if !driver.is_empty() && self.is_new(purpose, NeedKey::Code(sources.collect())) {
            self.gathering.code(purpose, driver);
        }
    }

    fn options(&mut self, purpose: &Purpose, words: &'static str) {
        for word in words.split_whitespace() {
            if self.is_new(purpose, NeedKey::Word(word)) {
                self.gathering.options(purpose, word);
            }
        }
    }

    fn is_new(&mut self, purpose: &Purpose, key: NeedKey<'k>) -> bool {
        let is_built_in_already = self.known.contains(&(key.clone(), true));
        !is_built_in_already && self.known.insert((key, purpose.is_built_in))
    }
}
