//! The table of special forms.

use tercet_compiler::Node;
use tercet_vm::{Error, Result};

use super::{Expander, NO_MATCH, is_keyword};
use crate::syntax::{Env, Syntax};

macro_rules! specials {
    ($($variant:ident $name:literal $method:ident $usage:literal,)*) => {
        /// A keyword that the expander itself understands.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Special {
            $($variant,)*
        }

        impl Special {
            pub const ALL: &[Special] = &[$(Special::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            fn usage(self) -> &'static str {
                [$($usage),*][self as usize]
            }
        }

        impl<'a> Expander<'a> {
            pub(super) fn special(
                &mut self,
                special: Special,
                whole: &Syntax,
                env: &Env,
            ) -> Result<Node<'a>> {
                let form = self.special_form(special, whole)?;
                match special {
                    $(Special::$variant => self.$method(form, env),)*
                }
            }
        }
    };
}

specials! {
    Quote "quote" quote "datum",
    Quasiquote "quasiquote" quasiquote "template",
    Lambda "lambda" lambda "parameters body ...",
    LambdaStar "lambda*" lambda "parameters body ...",
    CaseLambda "case-lambda" case_lambda "(parameters body ...) ...",
    CaseLambdaStar "case-lambda*" case_lambda "(parameters body ...) ...",
    Set "set!" assignment "name value",
    Let "let" plain_let "[name] ((name value) ...) body ...",
    LetStar "let*" sequential_let "((name value) ...) body ...",
    Letrec "letrec" recursive_let "((name value) ...) body ...",
    LetrecStar "letrec*" recursive_let "((name value) ...) body ...",
    Do "do" do_loop "((name value [step]) ...) (test result ...) body ...",
    If "if" if_form "test consequent [alternative]",
    When "when" guarded "test body ...",
    Unless "unless" guarded "test body ...",
    And "and" and "test ...",
    Or "or" or "test ...",
    Cond "cond" cond "(test body ...) ... [(else body ...)]",
    Case "case" case "key ((datum ...) body ...) ... [(else body ...)]",
    Begin "begin" spliced_expression "form ...",
    CondExpand "cond-expand" spliced_expression "(requirement form ...) ...",
    Include "include" spliced_expression "file ...",
    IncludeCi "include-ci" spliced_expression "file ...",
    EvalWhen "eval-when" spliced_expression "(situation ...) form ...",
    Define "define" misplaced_definition "name value) or (define (name parameter ...) body ...",
    DefineStar "define*" misplaced_definition "(name parameter ...) body ...",
    DefineSyntax "define-syntax" misplaced_definition "name transformer",
    DefineSyntaxParameter "define-syntax-parameter" misplaced_definition "name transformer",
    SyntaxParameterize "syntax-parameterize" parameterized "((name transformer) ...) body ...",
    WithEllipsis "with-ellipsis" with_ellipsis "ellipsis body ...",
    LetSyntax "let-syntax" local_macros "((name transformer) ...) body ...",
    LetrecSyntax "letrec-syntax" local_macros "((name transformer) ...) body ...",
    BodyLetSyntax "%let-syntax" local_macros "((name transformer) ...) body ...",
    BodyLetrecSyntax "%letrec-syntax" local_macros "((name transformer) ...) body ...",
    SyntaxRules "syntax-rules" rules_as_value "[ellipsis] (literal ...) (pattern template) ...",
    SyntaxCase "syntax-case" syntax_case "form (literal ...) (pattern [guard] result) ...",
    Syntax "syntax" syntax_template "template",
    QuoteSyntax "quote-syntax" quote_syntax "form",
    SyntaxError "syntax-error" syntax_error_form "message form ...",
    Public "@" module_reference "(module name ...) name",
    Private "@@" module_reference "(module name ...) name",
    Import "import" declaration "import-set ...",
    UseModules "use-modules" declaration "specification ...",
    DefineLibrary "define-library" declaration "(name ...) declaration ...",
    Library "library" declaration "(name ...) (export ...) (import ...) form ...",
    DefineModule "define-module" declaration "(name ...) option ...",
    Export "export" declaration "name ...",
    ReExport "re-export" declaration "name ...",
    Else "else" auxiliary "",
    Arrow "=>" auxiliary "",
    Ellipsis "..." auxiliary "",
    Underscore "_" auxiliary "",
    Unquote "unquote" auxiliary "",
    UnquoteSplicing "unquote-splicing" auxiliary "",
    Unsyntax "unsyntax" auxiliary "",
    UnsyntaxSplicing "unsyntax-splicing" auxiliary "",
}

/// A use of a special form.
#[derive(Clone, Copy)]
pub(super) struct SpecialForm<'s> {
    pub special: Special,
    pub whole: &'s Syntax,
    pub operands: &'s [Syntax],
}

impl<'a> Expander<'a> {
    pub(super) fn special_form<'s>(
        &mut self,
        special: Special,
        whole: &'s Syntax,
    ) -> Result<SpecialForm<'s>> {
        match whole.items() {
            Some([_, operands @ ..]) => Ok(SpecialForm { special, whole, operands }),
            _ => Err(self.malformed(SpecialForm { special, whole, operands: &[] })),
        }
    }

    pub(super) fn malformed(&mut self, form: SpecialForm) -> Error {
        self.malformed_part(form, form.whole)
    }

    pub(super) fn malformed_part(&mut self, form: SpecialForm, part: &Syntax) -> Error {
        let (name, usage) = (form.special.name().trim_start_matches('%'), form.special.usage());
        let problem = format!("Bad syntax, expected ({name} {usage})");
        self.misused(form.special, &problem, part, !std::ptr::eq(part, form.whole))
    }

    pub(super) fn misused(
        &mut self,
        special: Special,
        problem: &str,
        part: &Syntax,
        is_clause: bool,
    ) -> Error {
        let message = match special {
            Special::Lambda => "bad lambda",
            Special::LambdaStar => "bad lambda*",
            Special::Let => "bad let",
            Special::Letrec => "bad letrec",
            Special::LetrecStar => "bad letrec*",
            Special::Set => "bad set!",
            Special::Quote => "bad syntax",
            Special::Cond | Special::Case if is_clause => "invalid clause",
            _ => NO_MATCH.1,
        };
        let who = if message == NO_MATCH.1 { "" } else { special.name() };
        self.summarised((who, message), problem, part)
    }

    fn auxiliary(&mut self, form: SpecialForm, _: &Env) -> Result<Node<'a>> {
        Err(self.error(&format!("`{}` has no meaning here", form.special.name()), form.whole))
    }

    fn misplaced_definition(&mut self, form: SpecialForm, _: &Env) -> Result<Node<'a>> {
        let summary = ("", "definition in expression context, where definitions are not allowed,");
        Err(self.summarised(summary, "A definition cannot be used as an expression", form.whole))
    }

    /// Whether `syntax` is an identifier for an auxiliary keyword such as `else`.
    pub(super) fn is_auxiliary(&mut self, syntax: &Syntax, special: Special, env: &Env) -> bool {
        syntax.as_identifier().is_some_and(|name| is_keyword(self.vm, name, special, env))
    }
}
