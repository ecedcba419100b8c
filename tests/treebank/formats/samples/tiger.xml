<?xml version="1.0" encoding="UTF-8"?>
<corpus id="owls">
<head><meta><name>Owls</name></meta></head>
<body>
<s id="s7"><graph root="s7_501" discontinuous="true">
<terminals>
<t id="s7_1" word="Owls" lemma="owl" pos="NN" case="Nom"><secedge label="SB" idref="s7_501"/></t>
<t id="s7_2" word="hunt" lemma="hunt" pos="VV" case="--"/>
<t id="s7_3" word="." lemma="--" pos="$." case="--"/>
</terminals>
<nonterminals>
<nt id="s7_500" cat="NP"><edge label="NK" idref="s7_1"/><edge label="PU" idref="s7_3"/></nt>
<nt id="s7_501" cat="S"><edge label="HD" idref="s7_2"/><edge label="SB" idref="s7_500"/></nt>
</nonterminals>
</graph><matches><match subgraph="s7_500"/></matches></s>
</body>
</corpus>
