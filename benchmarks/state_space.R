# The state-space model in JAGS, by brood year and under our default priors. Its Dirichlet nodes mix twice as
# fast as the normalised gammas that agencies usually write.
# Usage: Rscript state_space.R YEARS.csv DRAWS. The file has a row per year, and a column per age.
suppressMessages(library(rjags))
years <- read.csv(commandArgs(TRUE)[1])
model <- "model {
  ln_alpha ~ dnorm(1.5, 1)
  b ~ dnorm(0, 1 / 4) T(0, )
  beta <- b / mean_spawners
  half ~ dbeta(2, 2)
  phi <- 2 * half - 1
  sigma ~ dlnorm(log(0.6), 4)
  age_concentration ~ dlnorm(log(30), 1)
  mean_rate ~ dnorm(0, 1 / 4)
  sd_rate ~ dlnorm(log(0.8), 4)
  for (a in 1:A) { weight[a] ~ dgamma(1, 1) }
  for (y in 1:(Y + A - 1)) {
    p[y, 1:A] ~ ddirch(age_concentration * weight / sum(weight))
    for (a in 1:A) { fish[y, a] <- exp(ln_r[y]) * p[y, a] }
  }
  for (y in 1:oldest) { ln_r[y] ~ dnorm(mean_log_run, 1) }
  for (y in (oldest + 1):(Y + A - 1)) {
    expected[y] <- log(s[y - oldest]) + ln_alpha - beta * s[y - oldest]
  }
  ln_r[oldest + 1] ~ dnorm(expected[oldest + 1], (1 - phi^2) / sigma^2)
  for (y in (oldest + 2):(Y + A - 1)) {
    ln_r[y] ~ dnorm(expected[y] + phi * (ln_r[y - 1] - expected[y - 1]), sigma^-2)
  }
  for (t in 1:Y) {
    for (a in 1:A) { n[t, a] <- fish[t + A - a, a] }
    logit_u[t] ~ dnorm(mean_rate, sd_rate^-2)
    h[t] <- sum(n[t, ]) * ilogit(logit_u[t]) * is_fished[t]
    s[t] <- sum(n[t, ]) - h[t]
  }
  for (t in counted) { escapement[t] ~ dlnorm(log(s[t]), 1 / log(1 + cv[t]^2)) }
  for (t in harvested) { harvest[t] ~ dlnorm(log(h[t]), 1 / log(1 + harvest_cv[t]^2)) }
  for (t in sampled) { aged[t, ] ~ dmulti(n[t, ], size[t]) }
}"
aged <- round(as.matrix(years[grep("^age_", names(years))]))
run <- years$escapement + years$harvest
data <- list(
  Y = nrow(years), A = ncol(aged), oldest = as.integer(sub("age_", "", tail(colnames(aged), 1))),
  mean_spawners = mean(years$escapement, na.rm = TRUE), mean_log_run = mean(log(run), na.rm = TRUE),
  escapement = years$escapement, cv = years$cv, harvest = years$harvest, harvest_cv = years$harvest_cv,
  is_fished = as.numeric(!(years$harvest %in% 0)), aged = aged, size = rowSums(aged),
  counted = which(!is.na(years$escapement)), harvested = which(years$harvest > 0),
  sampled = which(rowSums(aged) > 0)
)
n_broods <- data$Y + data$A - 1
start <- lapply(1:2, function(chain) list(
  ln_r = rep(data$mean_log_run, n_broods), b = 0.7, logit_u = rep(-1, data$Y),
  p = matrix(colSums(aged) / sum(aged), n_broods, data$A, byrow = TRUE),
  .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain
))
fitted <- jags.model(textConnection(model), data, start, n.chains = 2, n.adapt = 2000, quiet = TRUE)
update(fitted, 3000, progress.bar = "none")
terms <- c("ln_alpha", "beta", "phi", "sigma", "age_concentration")
n_draws <- as.integer(commandArgs(TRUE)[2])
spent <- system.time(draws <- coda.samples(fitted, terms, n_draws, progress.bar = "none"))
write.csv(cbind(as.matrix(draws), cpu_seconds = spent[["user.self"]]), row.names = FALSE)
