#include "r_table.h"

#include <R_ext/Utils.h>
#include <limits.h>
#include <string.h>

/* The format is RFC 4180's, except that a quote which does not enclose a whole cell is an ordinary
   character. scan() would run the rows together from one inch sign to the next. */

typedef struct {
  const char *at, *end;
  char sep;
  int row, line;
} cursor;

typedef struct {
  const char *start, *end;
  int is_quoted, ends_row;
} cell;

/* Old DOS programs end a file with Ctrl-Z. */
static int is_line_end(char c) {
  return c == '\n' || c == '\r' || c == '\032';
}

static int ends_cell(const cursor *c, const char *p) {
  return p == c->end || *p == c->sep || is_line_end(*p);
}

static const char *skip_spaces(const char *p, const char *end) {
  while (p < end && *p == ' ') p++;
  return p;
}

/* The quote that closes the cell which `open` opens, or null. */
static const char *closing_quote(const cursor *c, const char *open, int *line_breaks) {
  int breaks = 0;
  for (const char *p = open + 1; p < c->end; p++) {
    breaks += *p == '\r' || (*p == '\n' && p[-1] != '\r');
    if (*p != '"') continue;
    if (p + 1 < c->end && p[1] == '"') {
      p++;
      continue;
    }
    const int are_ditto_marks = breaks > 0 && ends_cell(c, open + 1) && ends_cell(c, p - 1);
    if (are_ditto_marks || !ends_cell(c, skip_spaces(p + 1, c->end))) return NULL;
    *line_breaks = breaks;
    return p;
  }
  return NULL;
}

static cell next_cell(cursor *c) {
  const char *p = skip_spaces(c->at, c->end);
  int line_breaks = 0;
  const char *const close = p < c->end && *p == '"' ? closing_quote(c, p, &line_breaks) : NULL;
  cell found = {.start = close ? p + 1 : p, .end = close, .is_quoted = close != NULL};
  if (close) p = close;
  for (const char *const end = c->end, sep = c->sep; p < end && *p != sep; p++)
    if ((unsigned char)*p < ' ' && is_line_end(*p)) break;
  if (!close) found.end = p;
  while (found.end > found.start && found.end[-1] == ' ') found.end--;
  found.ends_row = p == c->end || *p != c->sep;
  if (p + 1 < c->end && p[0] == '\r' && p[1] == '\n') p++;
  c->at = p < c->end ? p + 1 : p;
  c->line += line_breaks + found.ends_row;
  c->row += found.ends_row;
  return found;
}

/* Moves past the next row that holds something, and returns its number of cells, or 0 if there is none. */
static int next_row(cursor *c, cursor *start) {
  while (c->at < c->end) {
    *start = *c;
    int width = 0, is_filled = 0;
    for (int is_last = 0; !is_last; width++) {
      const cell found = next_cell(c);
      is_filled |= found.end > found.start;
      is_last = found.ends_row;
    }
    if (c->row % 65536 == 0) R_CheckUserInterrupt();
    if (is_filled) return width;
  }
  return 0;
}

/* Moves past digits, and appends them to a whole number. */
static const char *read_digits(const char *p, double *whole) {
  for (; *p >= '0' && *p <= '9'; p++) *whole = 10 * *whole + (*p - '0');
  return p;
}

/* The value of a cell such as -12.5e3, or NA. 007 or a very long whole number is more likely a name, and
   1.500 has two readings unless the column has shown its decimal mark: these are left to R. */
static double plain_number(cell found, const char *marks, int *marks_seen) {
  char text[40];
  const ptrdiff_t length = found.end - found.start;
  if (length == 0 || length >= (ptrdiff_t)sizeof text) return NA_REAL;
  memcpy(text, found.start, (size_t)length);
  text[length] = '\0';
  double whole = 0, exponent = 0;
  const char *const first = text + (text[0] == '-');
  const char *p = read_digits(first, &whole);
  const ptrdiff_t digits = p - first;
  if (digits == 0 || digits > 15 || (digits > 1 && *first == '0')) return NA_REAL;
  int mark = 0;
  ptrdiff_t decimals = 0;
  if (*p && strchr(marks, *p)) {
    mark = *p == '.' ? 1 : 2;
    text[p - text] = '.';
    p = read_digits(p + 1, &whole);
    decimals = p - first - digits - 1;
    const int is_ambiguous = decimals == 3 && !*p && digits <= 3 && *first != '0';
    if (decimals == 0 || (is_ambiguous && marks[1] && *marks_seen != mark)) return NA_REAL;
  }
  if (*p == 'e' || *p == 'E') {
    const int is_negative = p[1] == '-';
    const char *const start = p + 1 + (is_negative || p[1] == '+');
    p = read_digits(start, &exponent);
    if (p == start) return NA_REAL;
    if (is_negative) exponent = -exponent;
  }
  if (*p) return NA_REAL;
  *marks_seen |= mark;

  /* Where the digits and the power of ten are both exact, one division rounds correctly (Clinger 1990). */
  static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  const double shift = (double)decimals - exponent;
  if (whole > 9e15 || shift < 0 || shift > 22) return R_strtod(text, NULL);
  return (first > text ? -whole : whole) / tens[(int)shift];
}

/* Within quotes, a doubled quote is one, and every line break becomes \n. */
static SEXP cell_text(cell found) {
  const int length = (int)(found.end - found.start);
  if (!found.is_quoted) {
    const int is_na = length == 2 && memcmp(found.start, "NA", 2) == 0;
    return is_na ? NA_STRING : Rf_mkCharLenCE(found.start, length, CE_UTF8);
  }
  const void *const mark = vmaxget();
  char *const text = R_alloc((size_t)length + 1, 1);
  int n = 0;
  for (const char *p = found.start; p < found.end; p++) {
    if (p + 1 < found.end && (*p == '"' || (*p == '\r' && p[1] == '\n'))) p++;
    text[n++] = (char)(*p == '\r' ? '\n' : *p);
  }
  SEXP result = Rf_mkCharLenCE(text, n, CE_UTF8);
  vmaxset(mark);
  return result;
}

static const char *string_option(SEXP options, const char *name) {
  SEXP x = r_field(options, name);
  if (TYPEOF(x) != STRSXP || XLENGTH(x) != 1) r_damaged(name);
  return CHAR(STRING_ELT(x, 0));
}

enum { ROWS, LINES, SPANNING, WIDTHS, TEXT, VALUE, MARKS };

static void resize_rows(SEXP result, R_xlen_t n) {
  for (int k = ROWS; k <= WIDTHS; k++) SET_VECTOR_ELT(result, k, Rf_xlengthgets(VECTOR_ELT(result, k), n));
}

static void fill_columns(SEXP result, cursor c, int n, int width, SEXP options) {
  const int text_rows = r_integer(r_field(options, "text_rows"), 0, INT_MAX, "text_rows");
  const char *const marks = string_option(options, "marks");
  SEXP numeric = r_field(options, "numeric");
  if (TYPEOF(numeric) != LGLSXP) r_damaged("numeric");
  SEXP texts = SET_VECTOR_ELT(result, TEXT, Rf_allocVector(VECSXP, width));
  SEXP values = SET_VECTOR_ELT(result, VALUE, Rf_allocVector(VECSXP, width));
  int *const marks_seen = r_set_integers(result, MARKS, width);
  for (int j = 0; j < width; j++) {
    SET_VECTOR_ELT(texts, j, Rf_allocVector(STRSXP, n));
    double *const value = r_set_doubles(values, j, n);
    for (int i = 0; i < n; i++) value[i] = NA_REAL;
    marks_seen[j] = 0;
  }
  const int *const rows = INTEGER(VECTOR_ELT(result, ROWS));
  const int *const widths = INTEGER(VECTOR_ELT(result, WIDTHS));
  const int *const is_numeric = LOGICAL(numeric);
  const R_xlen_t flagged = XLENGTH(numeric);
  for (int i = 0; i < n; i++) {
    while (c.row < rows[i]) next_cell(&c);
    for (int j = 0; j < widths[i]; j++) {
      const cell found = next_cell(&c);
      const int may_be_number = i >= text_rows && j < flagged && is_numeric[j];
      const double value = may_be_number ? plain_number(found, marks, &marks_seen[j]) : NA_REAL;
      if (!ISNAN(value))
        REAL(VECTOR_ELT(values, j))[i] = value;
      else if (found.end > found.start)
        SET_STRING_ELT(VECTOR_ELT(texts, j), i, cell_text(found));
    }
    if (i % 65536 == 0) R_CheckUserInterrupt();
  }
}

SEXP cedant_split_cells(SEXP bytes, SEXP options) {
  if (TYPEOF(bytes) != RAWSXP || XLENGTH(bytes) >= INT_MAX) r_damaged("bytes");
  const int most_rows = r_integer(r_field(options, "most_rows"), 0, INT_MAX, "most_rows");
  const double most_cells = r_number(r_field(options, "most_cells"), 0, R_PosInf, "most_cells");
  const char *const data = XLENGTH(bytes) ? (const char *)RAW(bytes) : "";
  const int has_byte_order_mark = XLENGTH(bytes) >= 3 && memcmp(data, "\xef\xbb\xbf", 3) == 0;
  const cursor top = {.at = has_byte_order_mark ? data + 3 : data,
                      .end = data + XLENGTH(bytes),
                      .sep = string_option(options, "sep")[0],
                      .row = 1,
                      .line = 1};

  const char *names[] = {"rows", "lines", "spanning", "widths", "text", "value", "marks", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  for (int k = ROWS; k <= WIDTHS; k++) r_set_integers(result, k, 0);
  cursor c = top, start = top;
  int n = 0, width = 0;
  for (; n < most_rows; n++) {
    const int cells = next_row(&c, &start);
    if (cells == 0) break;
    if (cells > width) width = cells;
    if (n == XLENGTH(VECTOR_ELT(result, ROWS))) resize_rows(result, 2 * (R_xlen_t)n + 64);
    const int facts[] = {start.row, start.line, c.line > start.line + 1, cells};
    for (int k = ROWS; k <= WIDTHS; k++) INTEGER(VECTOR_ELT(result, k))[n] = facts[k];
  }
  resize_rows(result, n);
  if ((double)n * width <= most_cells) fill_columns(result, top, n, width, options);
  UNPROTECT(1);
  return result;
}
