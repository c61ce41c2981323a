//! The words of headings, in the languages of many statistical offices. They are hints only: a
//! table in another language is read by its numbers.
//!
//! An entry is a whole word. One that starts with `*` may stand anywhere among the letters, which
//! finds it in compounds, across hyphens, and in scripts that have no spaces.

use crate::input::folded;

pub(super) const AGE: &str = "age ages aged alter altersjahr altersjahre lebensalter edad edades \
    idade idades eta leeftijd alder alderen wiek vek ika aldur eletkor varsta starost yas \
    vanus vecums amzius возраст ηλικια agegrp agegrpstart *年齢 *年龄 *年齡 *연령";
/// What else rises by one from row to row.
pub(super) const COUNTER: &str = "index id no nr num number row line lp sortorder obs duration \
    dur term year years t k n i";
pub(super) const YEAR: &str = "year years jahr annee period periode perioden periodo ano anno \
    jaar ar rok vuosi time cohort";
pub(super) const KEY: &str = "sex gender geschlecht sexe sexo sesso geslacht kon kjønn køn płec \
    pohlavi sukupuoli country land pays pais region geo geography location table tafel element \
    indicator measure";

pub(super) const MALE: &str = "male males men man mann manner maenner mannlich mannliches \
    maennlich homme hommes masculin hombre hombres varones homens masculino maschi uomini mannen \
    menn mænd miehet mezczyzni muzi ferfi мужчины 男 男性 남자";
pub(super) const FEMALE: &str = "female females women woman frau frauen weiblich weibliches femme \
    femmes feminin mujer mujeres mulheres feminino femmine donne vrouwen kvinnor kvinner kvinder \
    naiset kobiety zeny женщины 女 女性 여자";
pub(super) const BOTH_SEXES: &str = "total totale totaal both unisex persons ensemble ambos \
    zusammen insgesamt begge ogołem celkem";
pub(super) const TOTAL: &str = "total totals totale totaal sum summe insgesamt all unknown unk";

pub(super) const CHANCE: &str = "*probab prob *wahrscheinlich *sannolik *sannsynlig *sandsynlig \
    *prawdopodob *pravdepodob *todennakois *вероятност chance risk riesgo risque";
pub(super) const DEATH: &str = "death deaths dying die dies deces mourir muerte morir morte \
    morrer zgonu umrti *смерт *умер";
pub(super) const SURVIVAL: &str = "*surviv survie *superviv *sobreviv *sopravviv *uberleb \
    *ueberleb *overlev *przezy *dozyci *doziti *дожи";
pub(super) const Q: &str = "quotient quotients *sterbewahrscheinlich *sterbenswahrscheinlich \
    *sterftekans *dodsrisk *dødssannsynlig *dødssandsynlig *dødshyppig *kuolemanvaara probdeath \
    *사망확률 *死亡概率 *死亡機率";
pub(super) const P: &str = "*overlevingskans probsurv *生存率";
pub(super) const L: &str = "survivors surviving survivorship living lives alive *uberlebende \
    *ueberlebende lebende *uberlebensordnung *absterbeordnung survivants vivants supervivientes \
    sobrevivientes sobreviventes sopravviventi levenden *overlevende *kvarlevande levende \
    dozywajacych dozivajicich *生存数 *생존자";
/// Actuaries mean q by these, and demographers often m.
pub(super) const MORTALITY: &str = "mortality mortalite sterblichkeit *死亡率";
/// Demographers mean m by these, and insurers sometimes q.
pub(super) const DEATH_RATE: &str = "*deathrate *sterberate *sterbeziffer mortalidad mortalidade \
    mortalita *sterftecijfer *dodstal umrtnosti";
pub(super) const OF_A_POPULATION: &str = "*agespecific *altersspezifisch *habitant *einwohner";
pub(super) const CENTRAL: &str = "central centrale zentrale";
pub(super) const DEATHS: &str = "deaths dying *gestorbene deces defunciones obitos decessi \
    overledenen zmarłych zemrelych *死亡数";
pub(super) const EXPECTATION: &str = "*expectan *expectati *lebenserwartung *esperan *speranza \
    *verwachting *livslangd *levetid lifexp *余命";
pub(super) const YEARS_LIVED: &str = "lived *personyears *durchleb *verlebte *stationar \
    *stationnaire *estacionari *stacjonarn vissuti vecues vividos pylived totpylived *定常";
pub(super) const OTHER: &str = "force hazard intensity exposure exposed lapse interest";
/// These make a column something about q or l, and not the thing itself.
pub(super) const QUALIFIER: &str = "margin error confidence lower upper percentile variance \
    deviation log ln logit improvement trend select";

pub(super) const PER: &str = "per pour por pro je pa pr na op auf cada ogni times x in на";
pub(super) const OPEN_GROUP: &str = "over more older above up plus mehr alter aelter daruber mas \
    mais piu oltre ouder meer aldre eldre mer wiecej vice ge w ω старше *以上 *이상";
pub(super) const BELOW: &str = "under less unter moins menos meno menor lt";
pub(super) const YEARS: &str = "year years jahr jahre jahren an ans ano anos anni *年 *歳";
pub(super) const UNDER_A_YEAR: &str = "day days week weeks month months tag tage woche wochen \
    monat monate jour jours semaine semaines mois dia dias semana semanas mes meses giorni mesi \
    *日 *週 *月 *개월";

/// A text, prepared for looking up.
pub(super) struct Words {
    pub(super) all: Vec<String>,
    letters: String,
}

impl Words {
    pub(super) fn of(text: &str) -> Self {
        let text = folded(&without_raised_digits(text));
        let all: Vec<String> = text
            .split(|sign: char| !sign.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect();
        Self {
            letters: all.concat(),
            all,
        }
    }

    pub(super) fn has(&self, list: &str) -> bool {
        self.any_in(list, &self.all, |stem| self.letters.contains(stem))
    }

    pub(super) fn starts_with(&self, list: &str) -> bool {
        let first = &self.all[..self.all.len().min(1)];
        self.any_in(list, first, |stem| self.letters.starts_with(stem))
    }

    fn any_in(&self, list: &str, words: &[String], has_stem: impl Fn(&str) -> bool) -> bool {
        let is_ascii = self.letters.is_ascii();
        let is_there = |entry: &str| match entry.strip_prefix('*') {
            Some(stem) => has_stem(stem),
            None => words.iter().any(|word| word == entry),
        };
        list.split(' ').any(|entry| {
            if entry.is_ascii() {
                is_there(entry)
            } else {
                !is_ascii && is_there(&folded(entry))
            }
        })
    }
}

/// They mark footnotes, and folding would make them part of the word.
pub(super) fn without_raised_digits(text: &str) -> String {
    text.replace(['¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁰'], " ")
}

pub(super) fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}
