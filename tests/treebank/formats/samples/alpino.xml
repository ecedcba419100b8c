<?xml version="1.0" encoding="UTF-8"?>
<alpino_ds version="1.3">
<metadata><meta name="genre" value="news &amp; views"/></metadata>
<node begin="0" cat="top" end="3" id="0" rel="top">
<node begin="0" cat="smain" end="2" id="1" rel="--">
<node begin="1" end="2" id="2" lemma="hunt" pt="ww" rel="hd" word="hunt"><ud id="2"/></node>
<node begin="0" cat="np" end="1" id="3" index="1" rel="su">
<node begin="0" end="1" getal="mv" id="4" lemma="owl" pt="n" rel="hd" word="Owls"/>
</node>
<node begin="0" end="1" id="5" index="1" rel="obj1"/>
</node>
<node begin="2" end="3" id="6" lemma="." pt="let" rel="--" word="."/>
</node>
<sentence sentid="7">Owls hunt .</sentence>
<comments><comment>Checked</comment></comments>
</alpino_ds>
