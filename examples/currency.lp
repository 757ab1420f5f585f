\ A treasurer holds 1,000,000 dollars and 200,000 pounds, and owes 600,000 euros and 45,000,000 yen.
\ How should she convert, so as to keep the most dollars? The rates are invented.
\
\ Each variable is an amount sold, and its coefficient in the other currency's row is the rate: the arc's gain.
\ Each row reads: sold - bought = held - owed.
Maximize
 dollars_kept: keep
Subject To
 USD: usd_eur + usd_eur_retail + usd_jpy + usd_gbp + keep - 1.08 eur_usd - 1.26 gbp_usd = 1000000
 EUR: eur_usd + eur_jpy - 0.92 usd_eur - 0.90 usd_eur_retail - 1.16 gbp_eur = -600000
 GBP: gbp_usd + gbp_eur + gbp_jpy - 0.785 usd_gbp = 200000
 JPY: - 150 usd_jpy - 162 eur_jpy - 192 gbp_jpy = -45000000
Bounds
 \ The good rates are offered only up to a limit.
 usd_eur <= 400000
 gbp_jpy <= 100000
End
