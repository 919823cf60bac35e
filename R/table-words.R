# The words of treaty sheets in English, German, French, Spanish and Italian: see R/table-cells.R.
#
# Words are written in lower case without accents, as plain_text() leaves them.

#' A column of a layout
#' @param kind String: `"name"`; `"code"`; `"terms"` such as 10m xs 15m; or a number: an `"amount"` of money, a
#'   `"count"`, or a `"fraction"`, which may be a percentage.
#' @param words String: its other headers, the likeliest first, between commas. One that ends in `?` has other meanings
#'   too; see `suits_column()`.
#' @param range String: a name in `number_ranges`.
#' @param needs Character vector: columns without which this one is not looked for.
#' @noRd
layout_column <- function(kind, words = "", range = "positive", needs = character()) {
  list(kind = kind, words = strsplit(words, ",\\s*")[[1L]], range = range, needs = needs)
}

#' A kind of table. Where two columns share a word, the earlier has the first pick.
#' @param columns Named list from `layout_column()`.
#' @param required Character vector: the columns that must be there.
#' @param telling Character vector: a sheet with one of these columns has the table.
#' @param help String: the help page.
#' @param sure_score Whole number: a row with so many known headers is the header.
#' @noRd
new_layout <- function(columns, required, telling, help, sure_score) {
  aliases <- Map(c, gsub("_", " ", names(columns)), lapply(columns, `[[`, "words"))
  words <- unlist(aliases, use.names = FALSE)
  list(
    columns = columns, kinds = vapply(columns, `[[`, "", "kind"), required = required, telling = telling,
    help = help, sure_score = sure_score,
    words = list(column = rep(names(columns), lengths(aliases)), key = word_key(words), is_weak = endsWith(words, "?"))
  )
}

#' @noRd
book_layout <- function() {
  column <- layout_column
  new_layout(required = "portfolio", telling = c("shape", "mean", "alpha"), help = "?read_book", sure_score = 4L, list(
    terms = column("terms", "treaty, treaty terms, conditions, structure, cover, coverage, programme, program, layers,
      xs, xl, xol, stop loss, reinsurance, protection, contract, limit xs deductible, limit xs retention,
      limit xs attachment, cover xs priority, haftung xs prioritat, portee xs priorite, vertrag, deckung, konditionen,
      struktur, traite, tranche, couverture, garantie, contrato, cobertura, capa, condiciones, trattato"),
    distribution = column("name", "dist, distr, distribution type, loss distribution, severity distribution, severity,
      family, model, type, verteilung, verteilungstyp, schadenverteilung, loi, distribucion, distribuzione"),
    portfolio = column("name", "portfolios, portfolio id, portefeuille, portefeuille name, cartera, portafoglio, treaty,
      treaty id, treaty no, treaty number, treaty ref, contract, contract id, contract no, programme, program, vertrag,
      vertragsname, traite, contrato, trattato, book, bestand, account, cedant, cedent, ceding company, reinsured,
      client, zedent, cedante, cedente, line of business?, lob?, business line?, class of business?, cob?, class?,
      line?, segment?, business unit?, branch?, sparte?, branche?, ramo?, linea de negocio?"),
    risk = column("name", "risks, risiko, risque, riesgo, rischio, peril, gefahr, peligro, risk type, risk id,
      loss type, claim type, schadenart, risikoart, sub line, sub class, sub lob, sub portfolio, component,
      line of business?, lob?, business line?, class of business?, cob?, class?, line?, segment?, branch?, section?,
      coverage?, cover?, sparte?, branche?, garantie?, ramo?, cobertura?, name?"),
    layer = column("name", "layer no, layer nr, layer number, layer id, tranche, capa, tramo, schicht"),
    shape = column("count", range = "finite"),
    weight = column("fraction", "weights, gewicht, poids, peso", "probability"),
    rate = column("fraction"),
    scale = column("amount"),
    mean = column("amount", "mean loss, expected loss, expected losses, expected claims cost, expected value, expected,
      expectation, average, average loss, avg loss, el, aal, loss cost, best estimate, erwartungswert, mittelwert,
      erwarteter schaden, schadenerwartung, erwartungsschaden, moyenne, esperance, perte moyenne, perte attendue,
      sinistre moyen, charge moyenne, charge attendue, sinistralite attendue, media, promedio, esperanza,
      valor esperado, perdida esperada, siniestralidad esperada, valore atteso"),
    cv = column("fraction", "cov, coefficient of variation, coeff of variation, coef of variation, coeff of var,
      coef var, variation coefficient, variationskoeffizient, vk, vko, varko, coefficient de variation,
      coeficiente de variacion, coefficiente di variazione", "finite from 0"),
    sd = column("amount", "standard deviation, std, std dev, st dev, std deviation, standardabweichung, stdabw,
      ecart type, desviacion tipica, desviacion estandar, deviazione standard", "finite from 0"),
    alpha = column("count", "pareto alpha, tail index", needs = "distribution"),
    threshold = column("amount", "pareto threshold, schwelle, seuil, umbral", "finite from 0", "distribution"),
    upper = column("amount", "capped at", "from 0", "distribution"),
    claims_per_year = column("count", range = "finite from 0"),
    claims_cv = column("fraction"),
    per_claim = column("name"),
    reinstatements = column("count", "reinstatement, no of reinstatements, number of reinstatements,
      wiederauffullungen, reconstitutions, reinstalaciones", "from 0", "per_claim"),
    reinstatement_rate = column("fraction", "reinstatement rates, reinstatement premium", "reinstatement", "per_claim"),
    aggregate_deductible = column("amount", "aad, agg deductible, aggregate retention", "finite from 0", "per_claim"),
    aggregate_limit = column("amount", "aal, agg limit, jahreshaftung", "from 0", "per_claim"),
    premium = column("amount", "layer premium, pramie, praemie, prime, prima", "finite from 0", "per_claim"),
    deductible = column("amount", "deductibles, ded, retention, net retention, priority, attachment, attaches at,
      sir, excess, in excess of, xs, prioritat, prioritaet, selbstbehalt, eigenbehalt, priorite, franchise, prioridad,
      deducible, retencion, franquicia, priorita, franchigia", "from 0"),
    limit = column("amount", "limits, lim, cover, coverage, limit of cover, cover limit, limit of liability,
      limit of indemnity, layer size, layer width, haftungslimit, deckungsstrecke, limite de garantie,
      haftung, haftstrecke, haftungsstrecke, deckung, deckungssumme, limite, portee, couverture, garantie,
      cobertura, portata", "from 0"),
    exhaustion = column("amount", "exhausts at, detachment", "from 0"),
    share = column("fraction", "shares, signed line, signed share, our share, our line, reinsurer share,
      reinsurer's share, ceded share, share ceded, placed share, participation, quota share, cession rate, anteil,
      unser anteil, beteiligung, quote part, notre part, taux de cession, participacion, cuota parte, written line?,
      signed?, line?, placed?, placement?, order?, ceded?, cession?, qs?, quota?, quote?, abgabe?, platzierung?, part?,
      cuota?, cesion?", "probability"),
    loading = column("fraction", "factor loading", "finite"),
    cdf_error = column("fraction", range = "probability"),
    cut_mass = column("fraction", range = "probability")
  ))
}

#' A Perl regular expression for any of some words
#' @param words String: regular expressions between commas.
#' @param around String: what encloses them, with `%s` in their place.
#' @noRd
any_of <- function(words, around = "\\b(?:%s)\\b") sprintf(around, gsub(",\\s*", "|", words))

whole_cell <- "^(?:%s)$"

# Words that add nothing to a header; those that may follow any header; and those that may qualify one.
filler_words <- any_of("in, en, of, the, de, des, du, del, di, der, la")
suffix_words <- any_of("amount, point, level, name, nom, nombre, montant, importe, betrag, 20[0-9]{2}")
qualifier_words <- any_of("treaty, contract, layer, stop loss, sl, reinsurance, ri, annual, yearly, aggregate, agg,
  gross, brutto, annuel(?:le)?, anual")

# In a header that is not read: any one word that may change a treaty; and those that alone do not.
term_words <- any_of("deductible, limit, share, loading, retention, retained, priority, attach\\w*, excess, xs, cover,
  liability, exhaustion, cession, participation, placed, signed, reinstatements?, aad, corridor, co ?insurance,
  franchise, inuring, \\w*haftung, \\w*behalt, \\w*anteil, priorit\\w+, wiederauff\\w+, plafond, portee, limite,
  reconstitutions?, frequency, lambda, upper")
harmless_words <- any_of("\\w*premiums?, \\w*pra?e?mien?, primes?, primas?, gnpi, gnepi, epi, gwp, gross, net, written,
  earned, subject, estimated, rate on line, ro ?l, commission, brokerage, expenses, underwriting, uw ?y?, year,
  (?:zeichnungs|vertrags|geschafts)?jahr, annee, exercice, ano, \\w*date, \\w*datum, fecha, inception, expiry, id, no,
  nr,
  number, ref, reference, code, row, index, version, treaty, contract, policy, policies, risk, owner, exposure,
  sum insured, alpha, threshold, mean, expected, loss, sd, std, dev, cv, x?[0-9]*")

# The headers of columns that give a treaty's kind or currency.
kind_words <- any_of("type, basis, kind, form, treaty, cover, contract, structure, \\w*art, vertrag, traite, tipo")
currency_words <- any_of("currency, ccy, curr?, wae?hrung, devise, monnaie, moneda, divisa, valuta")

# In cells.
total_words <- "(?:grand |sub ?-?|sous ?-?)?tota(?:ls?|le|al|ux), sum, (?:gesamt|zwischen)?summe, gesamt,
  insgesamt, somme, suma"
whole_words <- "overall, all, all (?:lines|risks|portfolios|perils), whole (?:account|book), combined, ensemble"
note_words <- "notes?, n\\.?b, remarks?, comments?, sources?, as (?:at|of), prepared, checked, all (?:amounts|figures),
  hinweise?, anmerkung(?:en)?, quelle, stand, remarques?, notas?, fuente"
ditto_words <- any_of("[\"\u201c\u201d\u201e\u2033\u3003\u00bb], '', - ?[\"\u201c\u201d\u201e] ?-, do\\., dto\\.?,
  ditt?o\\.?, idem, s\\. ?o\\., (?:same )?as above", whole_cell)
dash_words <- any_of("[-\u2013\u2014\u2212]+, \\./\\.", whole_cell)
nothing_words <- paste0(dash_words, "|", any_of("n/a, n\\.a\\.?, none, keine?, neant, aucune?, ninguno", whole_cell))
unlimited_words <- any_of("unlimited\\.?, unlim\\.?, unl\\.?, unltd\\.?, no limit, inf, infinite, infinity, \u221e,
  unbegrenzt, unlimitiert, illimitee?, ilimitad[oa], sin limite, illimitat[oa]", whole_cell)
yes_words <- any_of("yes, y, true, x, 1, ja, wahr, oui, vrai, si, verdadero", whole_cell)
no_words <- any_of("no, n, false, 0, nein, falsch, non, faux, falso", whole_cell)
annual_treaty_words <- "stop ?-?loss, sl, quota ?-?share, qs, aggregate(?: xl)?, (?:non ?-?)?proportional, quote, none"
other_treaty_words <- "xl, xol, wxl, cxl, cat xl, excess of loss, surplus, \\w*exzedent,
  (?:per|each|any one) (?:risk|claim|loss|event|occurrence), par (?:risque|sinistre|evenement),
  por (?:riesgo|siniestro|evento)"
treaty_kinds <- any_of(paste0(annual_treaty_words, ", ", other_treaty_words), "^(?:(?:%s) ?)+$")

distribution_words <- c(
  lognormal = "lognormale?, lognorm, lnorm, logn, ln", gamma = "gamma", weibull = "weibull", pareto = "pareto",
  gpd = "gpd, generali[sz]edpareto", erlang = "erlang, mixederlang, mixerlang"
)

# "mil" is left out: it is a million in London and a thousand in Madrid.
scale_words <- c(
  `1e3` = "k, tsd, thousands?, tausend, milliers?, miles, migliaia",
  `1e6` = "m, mm, mn, mio, mln, mill, millions?, millionen, millon(?:es)?, milion[ei]",
  `1e9` = "bn, billions?, mrd, mds?, mia, milliards?, milliarden?",
  `0.01` = "percent(?:age)?, per cent, pct, prozent, pourcent(?:age)?, porcentaje"
)
currency_codes <- "eur, usd, gbp, chf, jpy, cad, aud, nzd, sek, nok, dkk, pln, czk, huf, cny, hkd, sgd, inr, krw,
  zar, brl, mxn, aed, dollar, yen, kr"
unit_signs <- c(
  `us ?\\$` = "usd", `\\$|\\bdollars\\b` = "dollar", `\\x{20ac}|\\beuros?\\b` = "eur", `\\x{a3}` = "gbp",
  `[\\x{a5}\\x{ffe5}]` = "yen", `\\bs?fr\\b` = "chf", `\\brmb\\b` = "cny", `%` = "percent"
)
# Signs that several currencies share.
currency_families <- list(
  dollar = c("usd", "cad", "aud", "nzd", "hkd", "sgd", "mxn"), yen = c("jpy", "cny"), kr = c("sek", "nok", "dkk")
)

#' Text in lower case and without accents
#' @param text Character vector.
#' @noRd
plain_text <- function(text) {
  codes <- c(0xe0:0xe5, 0xe7:0xef, 0xf1:0xf6, 0xf9:0xfd)
  text <- fold_text(replace(text, is.na(text), ""))
  at <- which(nchar(text, "bytes") > nchar(text))
  text[at] <- gsub("[\u0300-\u0327]", "", text[at], perl = TRUE)
  text[at] <- chartr(intToUtf8(c(codes, codes - 32L)), strrep("aaaaaaceeeeiiiinooooouuuuy", 2L), text[at])
  text
}

#' Whether each cell's text has a pattern of these words
#' @param text Character vector.
#' @param pattern String: a Perl regular expression.
#' @noRd
has_words <- function(text, pattern) on_distinct(text, function(x) grepl(pattern, plain_text(x), perl = TRUE))

#' A header as words between spaces: "PlacedPercent" and "placed_percent" alike
#' @param text Character vector.
#' @noRd
header_words <- function(text) {
  text <- plain_text(gsub("(\\p{Ll})(\\p{Lu})", "\\1 \\2", substr(text, 1L, 100L), perl = TRUE))
  # Terms are for 100% anyway. The French drop a vowel.
  gsub("(?:\\b(?:for|at|a|fur) |@ ?)?100 ?%|\\b[dl]['\u2019]|[_\\s]+", " ", text, perl = TRUE)
}

#' The units in text such as "in EUR '000", "TEUR" or "%"
#' @param text Character vector.
#' @return A list of the `scale` or `NA`, the `currency` or `""`, and the `rest` of the text.
#' @noRd
read_units <- function(text) {
  text <- plain_text(text)
  for (sign in names(unit_signs)) {
    # Without a sign beyond ASCII in it, the pattern would be matched as bytes.
    text <- gsub(paste0(sign, "|\ufffe"), paste0(" ", unit_signs[[sign]], " "), text, perl = TRUE)
  }
  code <- any_of(currency_codes, "(%s)")
  zeros <- "(?<![0-9])(?:x ?)?1?(?:[.,' \u2019]?000){%d}(?:['\u2019]?s)?(?![0-9])"
  rewrites <- c(
    paste0("\\bt ?", code, "\\b"), " k \\1", paste0("\\b(k|m|mio)", code, "\\b"), "\\1 \\2",
    paste0("\\b", code, "(k|m|mm|mn|mio|bn)\\b"), "\\1 \\2", sprintf(zeros, 2L), " m ", sprintf(zeros, 1L), " k "
  )
  for (k in seq(1L, length(rewrites), 2L)) text <- gsub(rewrites[k], rewrites[k + 1L], text, perl = TRUE)

  scale <- rep(NA_real_, length(text))
  for (size in names(scale_words)) {
    at <- which(is.na(scale) & grepl(any_of(scale_words[[size]]), text, perl = TRUE))
    scale[at] <- as.double(size)
    text[at] <- sub(any_of(scale_words[[size]]), " ", text[at], perl = TRUE)
  }
  found <- regexpr(any_of(currency_codes), text, perl = TRUE)
  list(
    scale = scale, currency = replace(character(length(text)), found > 0L, regmatches(text, found)),
    rest = sub(any_of(currency_codes), " ", text, perl = TRUE)
  )
}

#' What is left of words without fillers, spaces and punctuation
#' @param words Character vector in lower case.
#' @noRd
word_key <- function(words) gsub("[^\\p{L}\\p{N}]", "", gsub(filler_words, "", words, perl = TRUE), perl = TRUE)

#' Whether each text is a unit and nothing else
#' @param text Character vector.
#' @noRd
is_unit <- function(text) {
  units <- read_units(header_words(text))
  (!is.na(units$scale) | nzchar(units$currency)) & !nzchar(word_key(units$rest))
}

#' The different currencies among some, in capitals
#' @param currencies Character vector from `read_units()`.
#' @noRd
distinct_currencies <- function(currencies) {
  shared <- names(Filter(function(codes) any(codes %in% currencies), currency_families))
  toupper(setdiff(currencies, c("", shared)))
}

#' Each text's distribution by its proper name, or `NA`
#' @param text Character vector.
#' @noRd
distribution_of <- function(text) {
  on_distinct(text, function(x) {
    keys <- gsub("[ ._\u2212-]|^loi( de)?|(verteilung|distribution)$", "", plain_text(x), perl = TRUE)
    found <- rep(NA_character_, length(x))
    for (name in names(distribution_words)) {
      found[grep(any_of(distribution_words[[name]], whole_cell), keys, perl = TRUE)] <- name
    }
    found
  })
}
