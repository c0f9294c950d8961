# Writes limma_contrasts.json: contrasts.fit on the cell means of an unbalanced study with a covariate.
library(limma)
set.seed(2)
sex <- rep(c("F", "M"), c(11, 9))
day <- paste0("d", c(0, 0, 0, 0, 2, 2, 2, 7, 7, 7, 7, 0, 0, 2, 2, 2, 2, 7, 7, 7))
age <- round(rnorm(20, 50, 10))
y <- round(8 + 2 * rnorm(60) + exp(rnorm(60) / 2) * matrix(rnorm(1200), 60) + outer(rnorm(60), day == "d7" & sex == "M"), 2)
cell <- factor(paste(sex, day, sep = "."))
design <- model.matrix(~ 0 + cell + age)
colnames(design) <- c(levels(cell), "age")
fit <- eBayes(contrasts.fit(lmFit(y, design), makeContrasts(
  averaged = (F.d2 + M.d2 + F.d7 + M.d7) / 4 - (F.d0 + M.d0) / 2,
  sex = (M.d0 + M.d2 + M.d7 - F.d0 - F.d2 - F.d7) / 3,
  differences = (M.d7 - M.d0) - (F.d7 - F.d0),
  simple = M.d7 - M.d0,
  across = 2 * M.d7 - F.d0 - F.d2,
  levels = design
)), trend = TRUE)
json <- function(x) paste0("[", paste(sprintf(if (is.character(x)) '"%s"' else "%.13g", x), collapse = ","), "]")
cases <- sapply(colnames(fit), function(k) sprintf('"%s":{"effect":%s,"p":%s}', k, json(fit$coefficients[, k]), json(fit$p.value[, k])))
writeLines(sprintf(
  '{"sheet":{"sex":%s,"day":%s,"age":%s},\n"values":[%s],\n%s}',
  json(sex), json(day), json(age), paste(apply(y, 1, json), collapse = ","), paste(cases, collapse = ",\n")
), "limma_contrasts.json")
