# Writes r.json from the bundled simulated tables. Run from the repository's root:
#   Rscript tests/reference/make.R
# Needs the packages AER, plm, minpack.lm, sandwich, lmtest and jsonlite.
suppressMessages({ library(AER); library(plm); library(minpack.lm); library(jsonlite) })

panel <- read.csv("data/simulated_panel.csv")
panel$stock <- ave(panel$rd_million, panel$country, FUN = function(flow) {
  c(NA, NA, head(as.numeric(stats::filter(flow, 0.97, "recursive")), -2))
})
whole <- panel <- subset(panel, !is.na(cost_per_kw))
# Holes, so that nothing rests on a balanced panel.
panel <- subset(panel, (year + 3 * as.integer(factor(country))) %% 11 != 0)
errors <- function(covariance, names) unname(sqrt(diag(covariance))[names])
test <- function(result) list(statistic = unname(result$statistic), p_value = unname(result$p.value))

slopes <- c("log(capacity_mw)", "log(stock)")
formula <- log(cost_per_kw) ~ log(capacity_mw) + log(stock)
fixed <- plm(formula, panel, index = c("country", "year"))
# Here phtest's difference of covariances is negative, and it reports an absolute value.
# So this is the test with one estimate of the noise, from plm's own two fits.
random <- plm(formula, panel, index = c("country", "year"), model = "random")
noise <- function(model) deviance(model) / df.residual(model)
gap <- coef(fixed) - coef(random)[slopes]
hausman <- drop(gap %*% solve(vcov(fixed) - vcov(random)[slopes, slopes] * noise(fixed) / noise(random), gap))
two_ways <- lm(update(formula, ~ . + country + factor(year)), panel)
clustered <- function(model, spent) {
  n <- nobs(model)
  vcovCL(model, cluster = panel$country, type = "HC0") * (n - 1) / (n - spent)
}

iv <- ivreg(log(cost_per_kw) ~ log(capacity_mw) + log(stock) + country |
  log(stock) + country + log(gas_price) + log(electricity_price) + policy_index, data = panel)
checks <- summary(iv, diagnostics = TRUE)$diagnostics
one <- subset(whole, country == "Country 01")
series <- lm(formula, one)
series_iv <- ivreg(log(cost_per_kw) ~ log(capacity_mw) | log(gas_price) + policy_index, data = one)

costs <- pdata.frame(transform(whole, y = log(cost_per_kw)), index = c("country", "year"))$y
ips <- function(...) unname(purtest(costs, test = "ips", dfcor = TRUE, ...)$statistic$statistic)

catalogue <- read.csv("data/simulated_catalogue.csv")
catalogue$gain <- (catalogue$hub_height_m / 50)^(3 / 7)
catalogue$w <- 1 / ave(catalogue$year, catalogue$year, FUN = length)
size <- function(d) 0.9 * (0.84 * d + 0.09 + 0.07 / d) + 0.1 / d^2
nonlinear <- nlsLM(
  price_per_kw / gain^0.7 ~ c0 * cumulative_capacity_mw^b * size(rotor_diameter_m / d_ref) / gain^0.3,
  catalogue, start = list(c0 = 5000, b = -0.2, d_ref = 50), weights = w,
  control = nls.lm.control(ftol = 1e-14, ptol = 1e-14)
)

write_json(list(
  made_with = R.version.string,
  catalogue = list(
    values = unname(coef(nonlinear)), se = unname(sqrt(diag(vcov(nonlinear)))),
    log_likelihood = as.numeric(logLik(nonlinear))
  ),
  fixed = list(
    n = nobs(fixed), values = unname(coef(fixed)), classical = errors(vcov(fixed), slopes),
    clustered = errors(clustered(lm(update(formula, ~ . + country), panel), 3), slopes),
    driscoll_kraay = errors(vcovSCC(fixed, maxlag = 3) * nobs(fixed) / df.residual(fixed), slopes),
    intercepts = unname(as.numeric(fixef(fixed))),
    hausman = list(statistic = hausman, p_value = pchisq(hausman, 2, lower.tail = FALSE)),
    breusch_pagan = test(plmtest(formula, panel, index = c("country", "year"), type = "bp")),
    pesaran_cd = test(pcdtest(fixed))
  ),
  two_ways = list(
    values = unname(coef(two_ways)[slopes]), classical = errors(vcov(two_ways), slopes),
    clustered = errors(clustered(two_ways, 2 + length(unique(panel$year))), slopes)
  ),
  iv = list(
    values = unname(coef(iv)[slopes]), classical = errors(vcov(iv), slopes),
    clustered = errors(clustered(iv, 3), slopes),
    first_stage = checks[1, 3], wu_hausman = checks[2, 3], wu_hausman_p_value = checks[2, 4],
    sargan = checks[3, 3], n = nobs(iv)
  ),
  series = list(
    values = unname(coef(series)[slopes]),
    newey_west = errors(NeweyWest(series, lag = 3, prewhite = FALSE, adjust = TRUE), slopes),
    godfrey = test(bgtest(series)), reset = test(resettest(series)), inflation = unname(vif(series)),
    sargan = summary(series_iv, diagnostics = TRUE)$diagnostics[3, 3]
  ),
  ips = list(
    intercept = ips(exo = "intercept", lags = 2), trend = ips(exo = "trend", lags = 1),
    aic = ips(exo = "trend", lags = "AIC", pmax = 2)
  )
), "tests/reference/r.json", digits = 12, auto_unbox = TRUE, pretty = TRUE)
