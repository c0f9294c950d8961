# Writes limma_weights.json: what limma gives with weights, and on counts whose sizes are taken again.
library(limma)
set.seed(1)
p_of <- function(y, design, ..., weights = NULL) eBayes(lmFit(y, design, weights = weights), ...)$p.value[, 2]
sizes_of <- function(counts, design) {
  ratios <- counts / exp(rowMeans(log(counts)))
  whole <- apply(counts > 0, 1, all)
  sizes <- apply(ratios[whole, ], 2, median)
  before <- 0
  for (round in 1:12) {
    null <- whole & p_of(log2(1 + t(t(counts) / sizes)), design, trend = TRUE) > 0.1
    if (round > 3 && sum(null) <= 1.01 * before) break
    before <- sum(null)
    sizes <- apply(ratios[null, ], 2, median)
  }
  sizes
}
json <- function(x) paste0("[", paste(ifelse(is.na(x), "null", sprintf("%.13g", x)), collapse = ","), "]")
entry <- function(name, y, p) sprintf('"%s":{"values":[%s],"p":%s}', name, paste(apply(y, 1, json), collapse = ","), json(p))
design <- model.matrix(~ I(1:12 <= 4) + c(3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8))

variances <- ifelse(1:12 <= 4, 4, 1)
y <- round(8 + 2 * rnorm(100) + exp(rnorm(100) / 2) * t(sqrt(variances) * matrix(rnorm(1200), 12)), 2)
y[sample(1200, 60)] <- NA
spread <- entry("spread", y, p_of(y, design, trend = TRUE, weights = matrix(1 / variances, 100, 12, byrow = TRUE)))

means <- outer(exp(4.5 + rnorm(150)), exp(rnorm(12) * 0.7)) * ifelse(outer(1:150 <= 20, 1:12 <= 4), 3, 1)
counts <- matrix(rnbinom(1800, 15, mu = means), 150)
counts <- counts[rowMeans(counts) >= 10, ]
# voom adds 1 to a library's size, and works in millions.
fit <- voom(counts, design, lib.size = 1e6 * sizes_of(counts, design) - 1)
depth <- entry("depth", counts, p_of(fit$E, design, weights = fit$weights))

all <- as.matrix(read.csv("../../../mfdp_widget/inputs/data/yeast_counts.csv.gz", row.names = 1))
of_yeast <- function(name, columns) {
  yeast <- all[rowMeans(all[, columns]) >= 10, columns]
  design <- model.matrix(~ grepl("mutant", colnames(yeast)))
  fit <- eBayes(lmFit(log2(1 + t(t(yeast) / sizes_of(yeast, design))), design), trend = TRUE)
  p <- fit$p.value[, 2]
  sprintf('"%s":{"p":%s,"bh":%d,"prior_df":%g}', name, json(p[seq(1, length(p), 100)]), sum(p.adjust(p, "BH") <= 0.1), fit$df.prior)
}
entries <- c(spread, depth, of_yeast("yeast", 1:16), of_yeast("six yeast", c(1:3, 9:11)))
writeLines(paste0("{", paste(entries, collapse = ",\n"), "}"), "limma_weights.json")
