# The generating model of the parr case in JAGS. Usage: Rscript juvenile_survival.R SURVEYS.csv DRAWS
suppressMessages(library(rjags))
surveys <- read.csv(commandArgs(TRUE)[1])
model <- "model {
  ln_alpha ~ dnorm(7, 1 / 9)
  ln_beta ~ dnorm(8, 1 / 9)
  for (k in 1:4) { sigma[k] ~ dunif(0, 5) }
  omega ~ dunif(1, 100)
  theta ~ dunif(0, 10)
  zero_inflation ~ dunif(0, 1)
  for (y in 1:n_years) { a_year[y] ~ dnorm(-sigma[1]^2 / 2, sigma[1]^-2) }
  for (p in 1:n_stocks) {
    a_stock[p] ~ dnorm(-sigma[2]^2 / 2, sigma[2]^-2)
    b_stock[p] ~ dnorm(-sigma[4]^2 / 2, sigma[4]^-2)
  }
  for (c in 1:n_cells) {
    a_cell[c] ~ dnorm(-sigma[3]^2 / 2, sigma[3]^-2)
    alpha[c] <- exp(ln_alpha + a_year[year[c]] + a_stock[stock[c]] + a_cell[c])
    parr[c] <- s[c] * alpha[c] / (1 + max(alpha[c] - 1, 0) * s[c] / exp(ln_beta + b_stock[stock[c]]))
  }
  for (i in 1:n) {
    r[i] <- area[i] * parr[cell[i]]
    empty[i] ~ dbern(zero_inflation)
    count[i] ~ dnegbin(ifelse(empty[i], 1 - 1e-12, 1 / (omega + theta * r[i])), r[i] / (omega - 1 + theta * r[i]))
  }
}"
cell <- as.integer(factor(paste(surveys$stock, surveys$year)))
cells <- surveys[match(seq_len(max(cell)), cell), ]
data <- list(
  n = nrow(surveys), n_cells = nrow(cells), n_years = length(unique(cells$year)),
  n_stocks = length(unique(cells$stock)), year = as.integer(factor(cells$year)),
  stock = as.integer(factor(cells$stock)), s = cells$spawners / cells$habitat_ha, cell = cell,
  area = surveys$area_ha, count = surveys$count, empty = ifelse(surveys$count > 0, 0, NA)
)
start <- list(
  ln_alpha = 6.6, ln_beta = 8.7, sigma = c(0.4, 0.9, 0.55, 0.8), omega = 9, theta = 1.1,
  zero_inflation = 0.13, .RNG.name = "base::Mersenne-Twister", .RNG.seed = 1
)
fitted <- jags.model(textConnection(model), data, start, n.adapt = 1000, quiet = TRUE)
terms <- c("ln_alpha", "ln_beta", "sigma", "omega", "theta", "zero_inflation")
n_draws <- as.integer(commandArgs(TRUE)[2])
spent <- system.time(draws <- coda.samples(fitted, terms, n_draws, progress.bar = "none"))
write.csv(cbind(as.matrix(draws), cpu_seconds = spent[["user.self"]]), row.names = FALSE)
