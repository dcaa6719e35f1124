//! Random small Kconfig models and .config files, the same for the same seed.
//!
//! A symbol refers only to earlier ones and selects only later ones, so there are no cycles.

use fastrand::Rng;

pub struct RandomModel {
    /// Each stands by itself, so any may be left out.
    pub statements: Vec<String>,
    /// Whether the members of a choice can come and go one by one.
    pub has_conditional_members: bool,
    rng: Rng,
    modal_choices: bool,
    /// The type of each symbol. Symbol `n` is named `Sn`.
    types: Vec<&'static str>,
    defined: usize,
    pub choice_members: Vec<usize>,
}

const NUMBERS: [&str; 6] = ["0", "1", "5", "10", "16", "-3"];
const HEXES: [&str; 5] = ["0x0", "0x5", "0x10", "a", "0xFF"];
const STRINGS: [&str; 6] = ["\"\"", "\"a\"", "\"b c\"", "\"10\"", "\"y\"", r#""q\"\\""#];

impl RandomModel {
    /// `modal_choices` allows the tristate and optional choices that Linux had until 6.10.
    pub fn new(seed: u64, size: usize, modal_choices: bool) -> RandomModel {
        let mut rng = Rng::with_seed(seed);
        let weighted = [
            "bool", "bool", "bool", "bool", "tristate", "tristate", "tristate", "tristate", "int",
            "int", "hex", "string",
        ];
        let types = (0..size)
            .map(|_| weighted[rng.usize(..weighted.len())])
            .collect();
        let mut model = RandomModel {
            statements: Vec::new(),
            has_conditional_members: !seed.is_multiple_of(3),
            rng,
            modal_choices,
            types,
            defined: 0,
            choice_members: Vec::new(),
        };
        let mut pieces = Vec::new();
        if model.chance(85) {
            model.types[0] = "bool";
            model.defined = 1;
            pieces.push(format!(
                "config S0\n\tbool \"S0\"\n\tmodules\n\tdefault {}\n",
                model.pick(&["y", "y", "n"])
            ));
        }
        while model.defined < size {
            pieces.push(model.statement(0));
        }
        for _ in 0..model.rng.usize(..3) {
            let again = model.rng.usize(1..size);
            if !model.choice_members.contains(&again) {
                pieces.push(model.definition(again, again, false));
            }
        }
        if model.chance(40) {
            model.rng.shuffle(&mut pieces);
        }
        model.statements = pieces;
        model
    }

    /// Lines for some of the symbols: mostly well-formed, some repeated, some out of order.
    pub fn config(&mut self) -> String {
        let share = self.rng.u32(20..=100);
        let mut order: Vec<usize> = (0..self.types.len()).collect();
        order.retain(|_| self.rng.u32(..100) < share);
        if self.chance(30) {
            order.extend((0..2).map(|_| self.rng.usize(..self.types.len())));
            self.rng.shuffle(&mut order);
        }
        let line = |symbol: usize| {
            let kind = if self.chance(4) {
                self.pick(&["tristate", "int", "string"])
            } else {
                self.types[symbol]
            };
            match self.literal(kind) {
                "n" if self.chance(90) => format!("# CONFIG_S{symbol} is not set\n"),
                value => format!("CONFIG_S{symbol}={value}\n"),
            }
        };
        order.into_iter().map(line).collect()
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.rng.usize(..items.len())]
    }

    fn literal(&mut self, kind: &str) -> &'static str {
        self.pick(match kind {
            "bool" => &["y", "y", "n"],
            "tristate" => &["y", "m", "n"],
            "int" => &NUMBERS,
            "hex" => &HEXES,
            _ => &STRINGS,
        })
    }

    /// One of the first `below` symbols, more often a recent one, so that submenus form.
    fn earlier(&mut self, below: usize, kinds: &[&str]) -> Option<usize> {
        let fitting: Vec<usize> = (0..below)
            .filter(|symbol| kinds.contains(&self.types[*symbol]))
            .collect();
        if self.chance(35) {
            fitting.last().copied()
        } else {
            self.rng.choice(fitting)
        }
    }

    fn operand(&mut self, below: usize, kind: &'static str) -> String {
        match self.earlier(below, &[kind]) {
            Some(symbol) if self.chance(30) => format!("S{symbol}"),
            _ => self.literal(kind).into(),
        }
    }

    fn expression(&mut self, below: usize, depth: usize) -> String {
        match self.rng.u32(..if depth < 2 { 100 } else { 70 }) {
            0..48 => self
                .earlier(below, &["bool", "tristate"])
                .map_or("y".into(), |symbol| format!("S{symbol}")),
            48..53 => self.pick(&["m", "y", "y", "n", "NOWHERE"]).into(),
            53..70 => {
                let Some(symbol) =
                    self.earlier(below, &["bool", "tristate", "int", "hex", "string"])
                else {
                    return "y".into();
                };
                let kind = if self.chance(10) && self.types[symbol] != "bool" {
                    self.pick(&["int", "hex", "string"])
                } else {
                    self.types[symbol]
                };
                let sign = self.pick(&["=", "=", "!=", "!=", "<", "<=", ">", ">="]);
                match (self.types[symbol], sign, self.operand(below, kind).as_str()) {
                    // The conf of Linux 6.12 misreads `BOOL != y`, and computes garbage.
                    ("bool", "!=", "y" | "\"y\"") => format!("S{symbol} = n"),
                    (_, _, operand) => format!("S{symbol} {sign} {operand}"),
                }
            }
            70..80 => format!("!({})", self.expression(below, depth + 1)),
            roll => {
                let sign = if roll < 92 { "||" } else { "&&" };
                format!(
                    "({} {sign} {})",
                    self.expression(below, depth + 1),
                    self.expression(below, depth + 1)
                )
            }
        }
    }

    fn condition(&mut self, below: usize, percent: u32) -> String {
        if self.chance(percent) {
            format!(" if {}", self.expression(below, 0))
        } else {
            String::new()
        }
    }

    fn line(&mut self, keyword: &str, below: usize, percent: u32) -> String {
        if self.chance(percent) {
            format!("\t{keyword} {}\n", self.expression(below, 0))
        } else {
            String::new()
        }
    }

    fn statement(&mut self, depth: usize) -> String {
        let below = self.defined;
        match self.rng.u32(..if depth < 2 { 100 } else { 84 }) {
            0..68 => {
                self.defined += 1;
                self.definition(below, below, false)
            }
            68..72 => format!("comment \"note\"\n{}", self.line("depends on", below, 80)),
            72..84 => self.choice(),
            84..92 => format!(
                "if {}\n{}endif\n",
                self.expression(below, 0),
                self.block(depth)
            ),
            _ => {
                let (depends, visible) = (
                    self.line("depends on", below, 50),
                    self.line("visible if", below, 30),
                );
                format!(
                    "menu \"menu {below}\"\n{visible}{depends}{}endmenu\n",
                    self.block(depth)
                )
            }
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let mut text = String::new();
        while self.defined < self.types.len() && self.chance(70) {
            text += &self.statement(depth + 1);
        }
        text
    }

    fn choice(&mut self) -> String {
        let below = self.defined;
        let members = below..self.types.len().min(below + self.rng.usize(1..5));
        let kind = if self.modal_choices && self.chance(40) {
            "tristate"
        } else {
            "bool"
        };
        let opener = if self.modal_choices && self.chance(50) {
            kind
        } else {
            "prompt"
        };
        let mut text = format!(
            "choice\n\t{opener} \"choice {below}\"{}\n",
            self.condition(below, 20)
        );
        text += &self.line("depends on", below, 30);
        if self.modal_choices && self.chance(25) {
            text += "\toptional\n";
        }
        for _ in 0..self.rng.usize(..3) {
            text += &format!(
                "\tdefault S{}{}\n",
                self.rng.usize(members.clone()),
                self.condition(below, 50)
            );
        }
        self.defined = members.end;
        for member in members.clone() {
            self.types[member] = if self.chance(15) { "bool" } else { kind };
            self.choice_members.push(member);
            let definition = self.definition(member, below, true);
            let is_wrapped = member > below && self.has_conditional_members && self.chance(15);
            text += &if is_wrapped {
                format!("if {}\n{definition}endif\n", self.expression(below, 0))
            } else {
                definition
            };
            if self.chance(10) {
                text += "comment \"among members\"\n";
            }
        }
        text + "endchoice\n"
    }

    fn definition(&mut self, symbol: usize, below: usize, is_member: bool) -> String {
        let kind = self.types[symbol];
        let is_switch = matches!(kind, "bool" | "tristate");
        let has_prompt = is_member || self.chance(75);
        let keyword = if has_prompt && !is_member && self.chance(10) {
            "menuconfig"
        } else {
            "config"
        };
        let conditional = u32::from(!is_member || self.has_conditional_members);
        let mut text = format!("{keyword} S{symbol}\n\t{kind}");
        if has_prompt {
            text += &format!(" \"S{symbol}\"{}", self.condition(below, 20 * conditional));
        }
        text += &format!(
            "\n{}{}",
            self.line("depends on", below, 45 * conditional),
            self.line("depends on", below, 10 * conditional)
        );
        for _ in 0..if is_member { 0 } else { self.rng.usize(..3) } {
            let value = if is_switch && self.chance(40) {
                self.expression(below, 1)
            } else {
                self.operand(below, kind)
            };
            text += &format!("\tdefault {value}{}\n", self.condition(below, 45));
        }
        for _ in 0..if matches!(kind, "int" | "hex") {
            self.rng.usize(..3)
        } else {
            0
        } {
            let (low, high) = if kind == "int" {
                (["0", "1", "5"], ["5", "10", "12"])
            } else {
                (["0x0", "0x5", "1"], ["0x5", "0x10", "f"])
            };
            let other = self.earlier(below, &["int", "hex"]);
            let is_symbolic = other.is_some() && self.chance(20);
            let high = match (other, self.pick(&high)) {
                (Some(bound), _) if is_symbolic => format!("S{bound}"),
                (_, constant) => constant.into(),
            };
            text += &format!(
                "\trange {} {high}{}\n",
                self.pick(&low),
                self.condition(below, 50)
            );
        }
        // A member's targets lie behind its whole choice, which conf treats as one symbol.
        let first_target = if is_member { self.defined } else { symbol + 1 };
        let targets: Vec<usize> = (first_target..self.types.len())
            .filter(|target| matches!(self.types[*target], "bool" | "tristate"))
            .collect();
        while is_switch && !targets.is_empty() && self.chance(35) {
            let (verb, target) = (
                self.pick(&["select", "select", "imply"]),
                targets[self.rng.usize(..targets.len())],
            );
            text += &format!("\t{verb} S{target}{}\n", self.condition(below, 30));
        }
        if self.chance(10) {
            text += "\thelp\n\t  Some help,\n\n\t    config INSIDE_HELP\n";
        }
        text
    }
}
