//! Damages the text of a form, in any of the three languages.

use crate::dice::Dice;

#[derive(Clone)]
pub enum Form {
    Atom(String),
    /// The opening bracket comes with its prefix, as in `'#(`.
    List(String, Vec<Form>, char),
}

/// Splits `text` into forms. This knows only enough of the syntax to match most brackets.
pub fn parse(text: &str, comment: char) -> Vec<Form> {
    let mut open = Vec::new();
    let (mut forms, mut atom) = (Vec::new(), String::new());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let is_closing = ")]}".contains(character);
        let is_comment = character == comment && atom.is_empty();
        if (is_closing || character.is_whitespace()) && !atom.is_empty() {
            forms.push(Form::Atom(std::mem::take(&mut atom)));
        }
        match character {
            _ if is_comment => _ = characters.find(|&next| next == '\n'),
            _ if character.is_whitespace() => {}
            _ if is_closing => {
                if let Some((opening, outer)) = open.pop() {
                    let items = std::mem::replace(&mut forms, outer);
                    forms.push(Form::List(opening, items, character));
                }
            }
            '(' | '[' | '{' => {
                atom.push(character);
                open.push((std::mem::take(&mut atom), std::mem::take(&mut forms)));
            }
            '\\' => atom.extend(['\\'].into_iter().chain(characters.next())),
            '"' => {
                atom.push('"');
                while let Some(next) = characters.next() {
                    atom.push(next);
                    match next {
                        '\\' => atom.extend(characters.next()),
                        '"' => break,
                        _ => {}
                    }
                }
            }
            _ => atom.push(character),
        }
    }
    open.into_iter().next().map_or(forms, |(_, outermost)| outermost)
}

impl Form {
    pub fn text(&self) -> String {
        match self {
            Form::Atom(text) => text.clone(),
            Form::List(opening, items, closing) => {
                let items: Vec<_> = items.iter().map(Form::text).collect();
                format!("{opening}{}{closing}", items.join(" "))
            }
        }
    }

    /// This form and all that are in it.
    pub fn parts(&self) -> Vec<&Form> {
        let items = if let Form::List(_, items, _) = self { &items[..] } else { &[] };
        [self].into_iter().chain(items.iter().flat_map(Form::parts)).collect()
    }

    /// The list that has `before` others ahead of it in the text.
    fn list(&mut self, before: &mut usize) -> Option<(&mut String, &mut Vec<Form>)> {
        let Form::List(opening, items, _) = self else { return None };
        if *before == 0 {
            return Some((opening, items));
        }
        *before -= 1;
        items.iter_mut().find_map(|item| item.list(before))
    }
}

pub struct Mutator<'a> {
    pub dice: Dice,
    /// Parts of other forms.
    pub donors: Vec<&'a Form>,
    /// Operators, markers and pieces of the reader's syntax.
    pub words: Vec<&'a str>,
    /// Whether `#1=` and `#1#` make a circle.
    pub has_labels: bool,
}

impl Mutator<'_> {
    pub fn mutant(&mut self, form: &Form) -> String {
        if self.dice.percent(20) {
            return self.damage_text(&form.text());
        }
        let mut form = form.clone();
        for label in 0..self.dice.between(1, 3) {
            self.damage_list(&mut form, label);
        }
        form.text()
    }

    fn word(&mut self) -> String {
        (*self.dice.pick(&self.words)).to_owned()
    }

    fn damage_text(&mut self, text: &str) -> String {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..self.dice.between(1, 4) {
            let start = self.dice.below(bytes.len() + 1);
            let end = bytes.len().min(start + self.dice.below(3));
            match self.dice.below(8) {
                0 => bytes.truncate(start),
                1 => _ = bytes.drain(start..end),
                2 | 3 => _ = bytes.splice(start..end, [self.dice.below(256) as u8]),
                _ => _ = bytes.splice(start..end, self.word().into_bytes()),
            }
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn damage_list(&mut self, form: &mut Form, label: usize) {
        let lists = form.parts().iter().filter(|part| matches!(part, Form::List(..))).count();
        let Some((opening, items)) = form.list(&mut self.dice.below(lists.max(1))) else { return };
        if items.is_empty() {
            return items.push(Form::Atom(self.word()));
        }
        let [here, there] = [(); 2].map(|()| self.dice.below(items.len()));
        let atom = |text: &str| Form::Atom(text.to_owned());
        match self.dice.below(if self.has_labels { 13 } else { 10 }) {
            0 => items.swap(here, there),
            1 => _ = items.remove(here),
            2 => items.truncate(here),
            3 => items.insert(there, items[here].clone()),
            4 => items.insert(items.len() - 1, atom(".")),
            5 => items[here] = Form::List("(".into(), vec![items[here].clone()], ')'),
            6 => items[here] = (*self.dice.pick(&self.donors)).clone(),
            7 => items[0] = Form::Atom(self.word()),
            8 => items[here] = Form::Atom(self.word()),
            9 => items.insert(here, Form::Atom(self.word())),
            10 => {
                opening.insert_str(0, &format!("#{label}="));
                items[here] = atom(&format!("#{label}#"));
            }
            _ => {
                let mut circle = items.split_off(here);
                circle.push(atom(&format!(". #{label}#")));
                items.extend([atom("."), Form::List(format!("#{label}=("), circle, ')')]);
                if here == 0 {
                    items.remove(0);
                }
            }
        }
    }
}
