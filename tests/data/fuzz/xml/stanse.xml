<?xml version="1.0"?>
<database><errors><error><short_desc>double lock</short_desc><traces><trace><locations>
<location><unit>a.c</unit><line>3</line><column>-1</column><description>a &amp; b</description></location>
</locations></trace></traces></error></errors></database>
