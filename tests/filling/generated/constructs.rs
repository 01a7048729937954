//! Reads `constructs.txt`, whose head describes its format.

use std::sync::LazyLock;

pub static CONSTRUCTS: LazyLock<Vec<Construct>> =
    LazyLock::new(|| parse(include_str!("constructs.txt")));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Preamble,
    Opening,
    Line,
    Block,
    Word,
}

pub struct Construct {
    pub kind: Kind,
    pub name: &'static str,
    attributes: Vec<(&'static str, &'static str)>,
    pub forms: Vec<Form>,
}

/// Troff with placeholders, and the files that it reads.
#[derive(Default)]
pub struct Form {
    pub text: String,
    pub files: Vec<(&'static str, String)>,
}

impl Construct {
    pub fn attribute(&self, name: &str) -> Option<&'static str> {
        let found = self.attributes.iter().find(|(other, _)| *other == name);
        found.map(|&(_, value)| value)
    }

    /// Whether an attribute that is a list holds `item`.
    pub fn lists(&self, name: &str, item: &str) -> bool {
        let list = self.attribute(name).unwrap_or_default();
        list.split(' ').any(|listed| listed == item)
    }

    fn new(heading: &'static str) -> Construct {
        let mut fields = heading.split("; ").map(|field| field.split_once(' '));
        let (kind, name) = fields.next().flatten().expect(heading);
        let attributes: Vec<_> = fields.map(|field| field.expect(heading)).collect();
        for (name, _) in &attributes {
            let known = ["for", "options", "since", "before", "when", "without"];
            assert!(known.contains(name), "unknown attribute in {heading}");
        }
        let kind = match kind {
            "preamble" => Kind::Preamble,
            "opening" => Kind::Opening,
            "line" => Kind::Line,
            "block" => Kind::Block,
            "word" => Kind::Word,
            _ => panic!("unknown kind in {heading}"),
        };
        let forms = Vec::from_iter((kind != Kind::Word).then(Form::default));
        Construct {
            kind,
            name,
            attributes,
            forms,
        }
    }

    fn add(&mut self, line: &'static str) {
        if self.kind == Kind::Word || line == "-- or" {
            self.forms.push(Form::default());
        }
        let form = self.forms.last_mut().unwrap();
        if let Some(path) = line.strip_prefix("-- file ") {
            form.files.push((path, String::new()));
        } else if self.kind == Kind::Word {
            form.text = line.into();
        } else if line != "-- or" {
            let file = form.files.last_mut();
            let text = file.map_or(&mut form.text, |(_, text)| text);
            text.extend([line, "\n"]);
        }
    }
}

fn parse(table: &'static str) -> Vec<Construct> {
    let mut constructs: Vec<Construct> = Vec::new();
    let lines: Vec<&str> = table.lines().collect();
    let is_comment = |at: usize| lines.get(at).is_some_and(|line| line.starts_with('#'));
    for (at, line) in lines.iter().enumerate() {
        // An empty line is troff unless it sets off a comment.
        if is_comment(at) || (line.is_empty() && (is_comment(at - 1) || is_comment(at + 1))) {
            continue;
        }
        match line.strip_prefix("== ") {
            Some(heading) => constructs.push(Construct::new(heading)),
            None => constructs.last_mut().unwrap().add(line),
        }
    }
    constructs
}
