// Kinds of model that papers publish. Each has its equations, its initial values, and R0 as the product writes it.
const RATES = `Lambda = 20; N0 = 1000; beta = 0.9; beta2 = 0.3; eta = 0.4; sigma = 0.25; gamma = 0.12; gamma2 = 0.21
  mu = 0.02; d = 0.05; p = 0.3; q = 0.15; phi = 0.07; omega = 0.03; xi = 0.6; delta = 0.33; K = 5000; r = 0.5`;
const MOSQUITO = "Lambda_v = 900; a = 0.35; b = 0.5; c = 0.45; mu_v = 0.1; sigma_v = 0.09";

export const PUBLISHED = Object.entries({
  "Kermack and McKendrick's SIR": [
    "N = S + I + R; S' = -beta*S*I/N; I' = beta*S*I/N - gamma*I; R' = gamma*I; infected I",
    { S: 990, I: 10, R: 0 },
    "beta/gamma",
  ],
  "SIR by mass action": [
    "S' = -beta*S*I; I' = beta*S*I - gamma*I; infected I",
    { S: 990, I: 10 },
    "beta*(S(0) + I(0))/gamma",
  ],
  "SEIR with births": [
    `S' = Lambda - beta*S*I - mu*S; E' = beta*S*I - (sigma + mu)*E; I' = sigma*E - (gamma + mu + d)*I
     R' = gamma*I - mu*R; infected E, I`,
    { S: 900, E: 0, I: 1, R: 0 },
    "beta*Lambda*sigma/(mu*(sigma + mu)*(gamma + mu + d))",
  ],
  "COVID-19, with asymptomatic and hospital cases": [
    `N = S + E + A + I + H + R; force = beta*(I + eta*A + q*H)/N
     S' = Lambda - force*S - mu*S; E' = force*S - (sigma + mu)*E; A' = p*sigma*E - (gamma2 + mu)*A
     I' = (1 - p)*sigma*E - (gamma + phi + mu)*I; H' = phi*I - (delta + d + mu)*H
     R' = gamma2*A + gamma*I + delta*H - mu*R; infected E, A, I, H`,
    { S: 900, E: 0, A: 0, I: 1, H: 0, R: 0 },
    "beta*sigma/(sigma + mu)*(eta*p/(gamma2 + mu) + (1 - p)/(gamma + phi + mu) + q*phi*(1 - p)/((gamma + phi + mu)*(delta + d + mu)))",
  ],
  "a leaky vaccine that wanes": [
    `N = S + V + I + R; S' = (1 - p)*Lambda - beta*S*I/N - (mu + phi)*S + omega*V
     V' = p*Lambda + phi*S - eta*beta*V*I/N - (mu + omega)*V
     I' = beta*(S + eta*V)*I/N - (gamma + mu)*I; R' = gamma*I - mu*R; infected I`,
    { S: 900, V: 0, I: 1, R: 0 },
    "beta*(mu*(1 - p) + omega + eta*(p*mu + phi))/((gamma + mu)*(mu + phi + omega))",
  ],
  "tuberculosis, with fast progression and relapse": [
    `S' = Lambda - beta*S*I - mu*S; L' = (1 - p)*beta*S*I - (sigma + mu)*L - eta*beta*L*I
     I' = p*beta*S*I + eta*beta*L*I + sigma*L + omega*T - (gamma + mu + d)*I; T' = gamma*I - (omega + mu)*T
     infected L, I, T`,
    { S: 900, L: 0, I: 1, T: 0 },
    "beta*Lambda*(omega + mu)*(sigma + p*mu)/(mu*(sigma + mu)*((omega + mu)*(gamma + mu + d) - omega*gamma))",
  ],
  "cholera, with a reservoir": [
    `force = beta*B/(K + B) + beta2*I; S' = Lambda - force*S - mu*S; I' = force*S - (gamma + mu)*I
     B' = xi*I - delta*B; infected I, B`,
    { S: 900, I: 1, B: 0 },
    "Lambda*(K*beta2*delta + beta*xi)/(K*mu*delta*(gamma + mu))",
  ],
  "Ebola, with funerals": [
    `force = (beta*I + beta2*D)/N0; S' = -force*S; E' = force*S - sigma*E; I' = sigma*E - gamma*I
     D' = p*gamma*I - delta*D; R' = (1 - p)*gamma*I; infected E, I, D`,
    { S: "N0 - 5", E: 0, I: 5, D: 0, R: 0 },
    "(beta*delta + beta2*gamma*p)/(gamma*delta)",
  ],
  "hepatitis B, with carriers and births": [
    `S' = mu*(1 - q*C) - beta*S*(I + eta*C) - (mu + phi)*S; E' = beta*S*(I + eta*C) - (sigma + mu)*E
     I' = sigma*E - (gamma + mu)*I; C' = mu*q*C + p*gamma*I - (omega + mu + d)*C; infected E, I, C`,
    { S: 0.9, E: 0, I: 0.1, C: 0 },
    "beta*mu*sigma*(omega + mu + d + eta*gamma*p - mu*q)/((mu + phi)*(sigma + mu)*(gamma + mu)*(omega + mu + d - mu*q))",
  ],
  "a virus in logistic cells": [
    "T' = r*T*(1 - T/K) - d*T - beta*T*V; I' = beta*T*V - delta*I; V' = N0*delta*I - xi*V; infected I, V",
    { T: 900, I: 0, V: 1 },
    "beta*K*N0*(r - d)/(r*xi)",
  ],
  "HIV in cells that are supplied and divide": [
    "T' = Lambda - d*T + r*T*(1 - (T + I)/K) - beta*T*V; I' = beta*T*V - delta*I; V' = N0*delta*I - xi*V; infected I, V",
    { T: 900, I: 0, V: 1 },
    "beta*K*N0*(r - d + sqrt((r - d)^2 + 4*Lambda*r/K))/(2*r*xi)",
  ],
  "rates raised to the order": [
    `alpha = 0.8; D^alpha S = Lambda^alpha - beta^alpha*S*I/(1 + q*I) - mu^alpha*S
     D^alpha I = beta^alpha*S*I/(1 + q*I) - (gamma^alpha + mu^alpha)*I; infected I`,
    { S: 9, I: 1 },
    "beta^alpha*Lambda^alpha/(mu^alpha*(gamma^alpha + mu^alpha))",
  ],
  "Ross and Macdonald's malaria": [
    `${MOSQUITO}; m = 4; x' = m*a*b*y*(1 - x) - r*x; y' = a*c*x*(1 - y) - mu_v*y; infected x, y`,
    { x: 0.1, y: 0 },
    "sqrt(m*a^2*b*c/(r*mu_v))",
  ],
  "dengue, with incubation in both": [
    `${MOSQUITO}; N = S + E + I + R; S' = Lambda - a*b*S*Z/N - mu*S; E' = a*b*S*Z/N - (sigma + mu)*E
     I' = sigma*E - (gamma + mu)*I; R' = gamma*I - mu*R; X' = Lambda_v - a*c*X*I/N - mu_v*X
     Y' = a*c*X*I/N - (sigma_v + mu_v)*Y; Z' = sigma_v*Y - mu_v*Z; infected E, I, Y, Z`,
    { S: 900, E: 0, I: 1, R: 0, X: 100, Y: 0, Z: 0 },
    "sqrt(a^2*b*c*mu*sigma*Lambda_v*sigma_v/(Lambda*mu_v^2*(sigma_v + mu_v)*(sigma + mu)*(gamma + mu)))",
  ],
  "mosquitoes with an aquatic stage": [
    `${MOSQUITO}; A' = r*(1 - A/K)*(X + Y) - (sigma + d)*A; X' = sigma*A - a*c*X*I - mu_v*X
     Y' = a*c*X*I - mu_v*Y; I' = a*b*Y*(1 - I)/N0 - gamma*I; infected I, Y`,
    { A: 100, X: 100, Y: 0, I: 0.1 },
    "sqrt(a^2*b*c*K*(sigma*(r - mu_v) - d*mu_v)/(N0*r*mu_v^2*gamma))",
  ],
  "Zika, which also passes between people": [
    `${MOSQUITO}; x' = (a*b*y + beta*x)*(1 - x) - gamma*x; y' = a*c*x*(1 - y) - mu_v*y; infected x, y`,
    { x: 0.1, y: 0 },
    "(beta/gamma + sqrt((beta/gamma)^2 + 4*a^2*b*c/(gamma*mu_v)))/2",
  ],
  "one vector and two hosts": [
    `${MOSQUITO}; x' = b*y*(1 - x) - gamma*x; z' = c*y*(1 - z) - gamma2*z
     y' = a*(p*x + q*z)*(1 - y) - mu_v*y; infected x, z, y`,
    { x: 0.1, y: 0, z: 0 },
    "sqrt(a*(b*p*gamma2 + c*q*gamma)/(gamma*gamma2*mu_v))",
  ],
  "two strains": [
    `S' = Lambda - S*(beta*I + beta2*J) - mu*S; I' = beta*S*I - (gamma + mu)*I
     J' = beta2*S*J + q*gamma*I - (gamma2 + mu)*J; infected I, J`,
    { S: 900, I: 1, J: 1 },
    "max(beta*Lambda/(mu*(gamma + mu)), beta2*Lambda/(mu*(gamma2 + mu)))",
  ],
  "three groups that mix in proportion": [
    `w = [1, 2, 5]; g = [0.1, 0.2, 0.3]; force = beta*sum(w[j]*I[j] for j in 1..3)
     I[i]' = w[i]*force*(1 - I[i]) - g[i]*I[i] for i in 1..3; I[i](0) = 0.1 for i in 1..3; infected I`,
    {},
    "beta*(w[1]^2/g[1] + w[2]^2/g[2] + w[3]^2/g[3])",
  ],
  "a control that is switched off": [
    `u = 0; v = 0; S' = Lambda - (1 - u)*beta*S*I - (mu + v)*S; I' = (1 - u)*beta*S*I - (gamma + mu)*I
     R' = v*S + gamma*I - mu*R; infected I`,
    { S: 900, I: 1, R: 0 },
    "beta*Lambda*(1 - u)/((mu + v)*(gamma + mu))",
  ],
  "births that are defined to balance deaths": [
    "births = mu*N0; k = gamma + mu; S' = births - beta*S*I/N0 - mu*S; I' = beta*S*I/N0 - k*I; infected I",
    { S: 900, I: 1 },
    "beta/k",
  ],
}).map(([kind, [text, initial, formula]]) => ({ kind, text: `${RATES}\n${text}`, initial, formula }));
