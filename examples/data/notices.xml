<notices>
  <Notice><Id>17</Id><Port>Bergen</Port><Country>Norway</Country><Text>Buoy 4 is unlit.</Text></Notice>
  <Notice><Id>18</Id><Port>Aberdeen</Port><Country>UK</Country><Text>Dredging at berth 9.</Text></Notice>
</notices>
